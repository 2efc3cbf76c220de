"""Keep an object's working copy equal to its simulated organ, or to a shape that it had a little earlier."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from bpy.types import Object

from ...arrays import Flags, Floats, Indices
from ..placement import Placement
from . import swap
from .attributes import Attribute, write_attribute, write_values
from .editing import attach_normals, refresh
from .layout import Layout
from .names import DEPTH, PIECE, REST_POSITION, WOUND
from .rebuild import rebuild
from .snapshot import Snapshot
from .wound_layers import WoundLayers

if TYPE_CHECKING:
    from ...model.organ import Organ

# What Step Back can reach: so many frames, or fewer of a heavy mesh.
_REMEMBERED_FRAMES, _REMEMBERED_BYTES = 250, 150e6


class _Cut(NamedTuple):
    revision: int
    layout: Layout
    rest: Floats
    depth: Floats
    pieces: Indices
    layers: WoundLayers


class _Moment(NamedTuple):
    frame: int
    cut: _Cut | None
    positions: Floats
    weight: int  # about its bytes


class WorkingCopy:
    """Rebuilds the topology when a cut has changed it, and otherwise writes only the positions."""

    def __init__(self, artist: Snapshot, rest_placement: Placement, organ: Organ) -> None:
        self._artist = artist
        self._rest_placement = rest_placement
        self._organ = organ
        self._signature: tuple[int, ...] = ()
        self._shown: _Cut | None = None
        self._past: deque[_Moment] = deque()
        self._weight = 0
        self._first_pieces: Indices = np.zeros(len(artist.positions), int) if organ.revision else organ.vertex_pieces

    def show(self, obj: Object, placement: Placement, start_frame: int, frame: int) -> None:
        cut = earlier = self._past[-1].cut if self._past else None
        if self._organ.revision != (cut.revision if cut else 0):
            cut = self._present_cut()
        positions = self._organ.surface.vertices
        positions = placement.to_local(cut.layers.sunk(positions) if cut else positions).astype(np.float32)
        weight = positions.nbytes + (64 * len(cut.layout.corner_vertices) if cut and cut is not earlier else 0)
        self._remember(_Moment(frame, cut, positions, weight))
        self._write(obj, self._past[-1], start_frame)

    def remembers(self, frame: int) -> bool:
        return any(moment.frame == frame for moment in self._past)

    def recall(self, obj: Object, start_frame: int, frame: int) -> None:
        self._write(obj, next(moment for moment in reversed(self._past) if moment.frame == frame), start_frame)

    def _remember(self, moment: _Moment) -> None:
        self._past.append(moment)
        self._weight += moment.weight
        while len(self._past) > 2 and (len(self._past) > _REMEMBERED_FRAMES or self._weight > _REMEMBERED_BYTES):
            self._weight -= self._past.popleft().weight

    def _write(self, obj: Object, moment: _Moment, start_frame: int) -> None:
        if swap.signature(obj.data) != self._signature or (moment.cut is None and self._shown is not None):
            self._start(obj, start_frame)
        if moment.cut is not None:
            if moment.cut is not self._shown:
                self._rebuild(obj, moment.cut)
            swap.add_wound_slot(obj)
        self._signature = swap.signature(obj.data)
        write_values(obj.data, "position", moment.positions)
        refresh(obj.data)

    def _start(self, obj: Object, start_frame: int) -> None:
        swap.show_copy(obj, start_frame)
        mesh, artist = obj.data, self._artist
        self._shown = None
        if (len(mesh.vertices), len(mesh.loops)) != (len(artist.positions), len(artist.corner_vertices)):
            # A linked duplicate has been edited, so the copy is not what is simulated.
            self._rebuild(obj, self._present_cut())
            self._shown = None
            return
        write_values(mesh, "position", artist.positions)
        stored = mesh.attributes.get("custom_normal")
        if artist.custom_normals is not None and stored is not None and stored.data_type == "FLOAT_VECTOR":
            attach_normals(mesh, artist.custom_normals)
        depth, wound = np.zeros(len(mesh.vertices)), np.zeros(len(mesh.polygons), bool)
        _write_own_attributes(obj, artist.positions, depth, wound, self._first_pieces)

    def _present_cut(self) -> _Cut:
        organ, rest = self._organ, self._organ.rest_surface
        return _Cut(
            organ.revision,
            Layout(self._artist, organ),
            self._rest_placement.to_local(rest.vertices),
            organ.lineage.depth,
            organ.vertex_pieces,
            WoundLayers(rest.vertices, rest.faces, organ.lineage.face_layer),
        )

    def _rebuild(self, obj: Object, cut: _Cut) -> None:
        rebuild(obj, self._artist, cut.layout, cut.rest, swap.wound_slot(obj))
        _write_own_attributes(obj, cut.rest, cut.depth, cut.layout.wound, cut.pieces)
        self._shown = cut


def _write_own_attributes(obj: Object, rest: Floats, depth: Floats, wound: Flags, pieces: Indices) -> None:
    write_attribute(obj.data, Attribute(REST_POSITION, "FLOAT_VECTOR", "POINT", rest))
    write_attribute(obj.data, Attribute(DEPTH, "FLOAT", "POINT", depth))
    write_attribute(obj.data, Attribute(WOUND, "BOOLEAN", "FACE", wound))
    write_attribute(obj.data, Attribute(PIECE, "INT", "POINT", pieces))
