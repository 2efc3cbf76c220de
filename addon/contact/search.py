"""Find the quadrilateral that each vertex of one figure meets on another.

Each vertex is followed from where it was known to be clear, in strides too short to pass through anything. It
is stopped where it first sinks in, and else it is paired with what lies nearest at the end.
"""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats, Indices, Records, Vector
from ..geometry.lists import grown
from ..geometry.triangles import nearest_on_triangle
from ..geometry.vectors import (
    ZERO,
    add,
    cross,
    dot,
    lower,
    mix,
    norm,
    row,
    scale,
    sub,
    unit,
    upper,
    vector_of,
    write_vector,
)
from ..kernels.borrowing import borrowed
from ..kernels.compiled import kernel, leaf
from ..materials.tensors import row_of
from .figure import CLOSED, OPEN, ROUND, TISSUE, Figure
from .shortlist import OPPOSED, Shortlist, shortlist, whole_tree
from .tree import FACING, STACK_SIZE, box_at, most_along, squared_gap

HIT = np.dtype(
    [
        ("vertex", "i8"),
        ("quad", "i8"),
        ("corners", "f8", 4),  # the weights of the quadrilateral's corners
        ("normal", "f8", 3),
        ("distance", "f8"),  # m, less the radii; negative inside
        ("share", "f8"),  # of a full contact. It fades out past the edge of a surface.
        ("margin", "f8"),  # m, to be added to the gap
    ],
    align=True,
)
NO_HITS = np.zeros(0, HIT)
# In elements:
FADING = 0.06  # the width over which a contact fades, which also bridges the seams between facets
CLEARANCE = 1e-4  # tissue that only lies against tissue, as the lips of a closed wound do, does not touch it
OWN_WALL = 0.06  # a facet that lies further behind a vertex at rest is the far side of its own tissue
SUNK = 2.0  # how deep in a closed obstacle tissue is still pushed out
MOST_STRIDES = 256

Weights = tuple[float, float, float, float]
# A quadrilateral, the score by which the nearest is chosen, the distance to it, and the rest as in HIT.
Meeting = tuple[int, float, float, Weights, Vector, float, float, float]
NO_MEETING = (-1, math.inf, math.inf, (0.0, 0.0, 0.0, 0.0), ZERO, math.inf, 0.0, 0.0)


@leaf
def _at(figure: Figure, vertex: int, moment: float) -> Vector:
    return mix(row(figure.before, vertex), row(figure.after, vertex), moment)


@leaf
def point_on(vertices: Floats, quads: Indices, k: int, weights: Weights) -> Vector:
    first = add(scale(row(vertices, quads[k, 0]), weights[0]), scale(row(vertices, quads[k, 1]), weights[1]))
    return add(first, add(scale(row(vertices, quads[k, 2]), weights[2]), scale(row(vertices, quads[k, 3]), weights[3])))


@leaf
def _depth(a: Figure, i: int) -> float:
    return a.samples[i].depth if a.kind == TISSUE else a.depth


@leaf
def _are_tied(a: Figure, i: int, k: int) -> bool:
    """Whether a sample and a facet of one organ are too closely joined to touch."""
    sample, facet = a.samples[i], a.facets[k]
    if sample.wound or facet.wound:
        return sample.element == facet.element or i in (a.quads[k, 0], a.quads[k, 1], a.quads[k, 2], a.quads[k, 3])
    tied = False
    for corner in range(4):
        node = a.elements[facet.element, corner]
        tied |= node in (sample.nodes[0], sample.nodes[1], sample.nodes[2], sample.nodes[3])
    return tied


@leaf
def _rest_margin(a: Figure, i: int, k: int, weights: Weights, size: float) -> float:
    """Facets cut across a curved wound, so its lips overlap at rest. That is made up for. NaN for an own wall."""
    offset = sub(row(a.base, i), point_on(a.base, a.quads, k, weights))
    overlap, distance = -dot(offset, vector_of(a.facets[k].normal)), norm(offset)
    if overlap > OWN_WALL * size and 2 * overlap > distance and distance < 2 * size:
        return math.nan
    return max(overlap, 0.0) * min(1.0, max(0.0, 2 - distance / (0.3 * size)))


@leaf
def _meet(
    a: Figure, i: int, b: Figure, k: int, own: bool, moments: tuple[float, float], reach: float, size: float
) -> Meeting:
    """moments: of the meeting, and the last at which the vertex was known to be on its proper side."""
    p, q0, q1 = _at(a, i, moments[0]), _at(b, b.quads[k, 0], moments[0]), _at(b, b.quads[k, 1], moments[0])
    q2, q3 = _at(b, b.quads[k, 2], moments[0]), _at(b, b.quads[k, 3], moments[0])
    low, high = sub(lower(lower(q0, q1), lower(q2, q3)), p), sub(upper(upper(q0, q1), upper(q2, q3)), p)
    if squared_gap(low, high) > reach * reach or (own and _are_tied(a, i, k)):
        return NO_MEETING
    distance, weights = math.inf, (0.0, 0.0, 0.0, 0.0)
    for half in range(1 if b.quads[k, 2] == b.quads[k, 3] else 2):
        found, w = nearest_on_triangle(p, q0, q2 if half else q1, q3 if half else q2)
        if found < distance:
            distance, weights = found, (w[0], 0.0, w[1], w[2]) if half else (w[0], w[1], w[2], 0.0)
    earlier, later = point_on(b.before, b.quads, k, weights), point_on(b.after, b.quads, k, weights)
    offset, normal, radius = sub(p, mix(earlier, later, moments[0])), unit(cross(sub(q2, q0), sub(q3, q1))), a.radius
    if b.kind == ROUND:
        normal, radius = unit(offset) if distance > 0 else (0.0, 0.0, -1.0), b.radius
    score, margin = distance, 0.0
    if b.kind in (CLOSED, OPEN):
        # The middle of the tissue nearby tells which side of a sheet or a thin plate the vertex belongs on.
        middle = add(sub(_at(a, i, moments[1]), mix(earlier, later, moments[1])), row(a.inward, i))
        if dot(middle, normal) < 0:
            normal, score = (scale(normal, -1.0), score) if b.kind == OPEN else (normal, score + _depth(a, i))
    height = dot(offset, normal)
    aside = math.sqrt(max(distance * distance - height * height, 0.0))
    share = min(1.0, max(0.0, 1 - (aside - 0.7 * abs(height)) / (FADING * size)))
    if b.kind == TISSUE:
        if a.kind == TISSUE:
            margin = CLEARANCE * size + (_rest_margin(a, i, k, weights, size) if own else 0.0)
        if not height + margin > -_depth(a, i):
            return NO_MEETING
    if height > 0 and (b.kind != TISSUE or radius > 0):
        normal, height, share = scale(offset, 1 / distance), distance, 1.0
    elif b.kind == CLOSED:
        share = 1.0
    gap = height + margin - radius if share > 0 else distance - radius
    return k, score - 1e-3 * height, distance, weights, normal, gap, share, margin - radius


@leaf
def _is_hidden(a: Figure, i: int, b: Figure, node: int, moment: float, reach: float, near: float) -> bool:
    """Whether a node holds nothing within `reach` that the vertex comes `near` on the rest of its way."""
    normal, facing = row(a.normals, i), a.kind == TISSUE
    if b.kind == TISSUE and facing:
        opposed = most_along(row_of(b.bounds, node, FACING), row_of(b.bounds, node, FACING + 1), scale(normal, -1.0))
        if opposed < OPPOSED:
            return True
    low, high = box_at(b.bounds, node, moment, _at(a, i, moment))
    if squared_gap(low, high) > reach * reach:
        return True
    if moment < 1:
        last_low, last_high = box_at(b.bounds, node, 1.0, row(a.after, i))
        if squared_gap(lower(low, last_low), upper(high, last_high)) > near * near:
            return True
    return b.kind == TISSUE and facing and most_along(low, high, normal) < -_depth(a, i)


@leaf
def _next_leaf(
    a: Figure, i: int, b: Figure, stack: Indices, depth: int, moment: float, reach: float, near: float
) -> tuple[int, int]:
    """Go on with a search of the tree: the next leaf, or -1, and the new depth of the stack."""
    while depth > 0:
        depth -= 1
        node = stack[depth]
        if _is_hidden(a, i, b, node, moment, reach, near):
            continue
        child = b.tree.spans[node, 0]
        if child < 0:
            return node, depth
        p = _at(a, i, moment)
        first, second = box_at(b.bounds, child, moment, p), box_at(b.bounds, child + 1, moment, p)
        nearer = squared_gap(second[0], second[1]) < squared_gap(first[0], first[1])
        stack[depth], stack[depth + 1], depth = child + 1 - nearer, child + nearer, depth + 2
    return -1, 0


@leaf
def _faces(a: Figure, i: int, b: Figure, k: int) -> bool:
    return a.kind != TISSUE or b.kind != TISSUE or dot(row(a.normals, i), row(b.facings, k)) < -OPPOSED


@leaf
def _note(hits: Records, count: int, vertex: int, meeting: Meeting) -> None:
    hit = hits[count]
    hit.vertex, (hit.quad, _, _, corners, normal, hit.distance, hit.share, hit.margin) = vertex, meeting
    hit.corners[0], hit.corners[1], hit.corners[2], hit.corners[3] = corners
    write_vector(hit.normal, normal)


def hits_between(a: Figure, b: Figure, own: bool, slack: float, size: float) -> Records:
    """The vertices of `a` that end within `slack` of `b`, or would pass through it.

    own: the two are one organ. A vertex of a tool is paired with every facet near it, since it makes a pit.
    """
    if len(a.normals) == 0 or len(b.quads) == 0:
        return NO_HITS
    listed = shortlist(a, b, slack) if a.kind == b.kind == TISSUE else whole_tree(len(a.normals))
    return _hits(a, b, listed, own, slack, size)


@kernel
def _hits(a: Figure, b: Figure, listed: Shortlist, own: bool, slack: float, size: float) -> Records:
    a, b, listed = borrowed(a), borrowed(b), borrowed(listed)
    hits, count, stack = np.empty(256, NO_HITS.dtype), 0, np.empty(STACK_SIZE + len(b.bounds), np.int64)
    radius = a.radius + b.radius
    for i in range(len(a.normals)):
        first, end = listed.starts[listed.homes[i]], listed.starts[listed.homes[i] + 1]
        if first == end:
            continue
        near = radius + max(slack, SUNK * size if b.kind == CLOSED else _depth(a, i))
        stride = min(_depth(a, i), b.radius if b.kind == ROUND else math.inf) / 2
        move = sub(row(a.after, i), row(a.before, i))
        travel = norm(sub(move, b.drift)) + b.spread
        # The end is tried first. Most vertices have not moved far, and need no more.
        moment, earlier, tracing, gathering, first_gap, chosen = 1.0, 0.0, False, False, 0.0, NO_MEETING
        while math.isfinite(travel):
            best, reach = NO_MEETING, near + travel * (1 - moment)
            reach = max(near, chosen[2] + slack) if gathering else reach
            depth = end - first
            for place in range(depth):
                stack[place] = listed.nodes[first + place]
            while depth > 0:
                node, depth = _next_leaf(a, i, b, stack, depth, moment, reach, near)
                for item in range(b.tree.spans[node, 1], b.tree.spans[node, 2] if node >= 0 else 0):
                    k = b.tree.order[item]
                    if not _faces(a, i, b, k):
                        continue
                    met = _meet(a, i, b, k, own, (moment, earlier), reach, size)
                    if not gathering:
                        if met[1] < best[1] and met[2] <= reach:
                            best, reach = met, min(reach, 1.002 * abs(met[1]) + 1e-9 * size)
                    elif met[6] > 0 and met[5] < slack + max(chosen[5], 0.0) and _goes_with(met, chosen, radius):
                        hits = grown(hits, count, count + 1)
                        _note(hits, count, i, met)
                        count += 1
            if gathering:
                break
            closing = travel
            if best[0] >= 0 and best[2] < radius + stride:
                theirs = sub(
                    point_on(b.after, b.quads, best[0], best[3]), point_on(b.before, b.quads, best[0], best[3])
                )
                closing = norm(sub(move, theirs))
            if not tracing and closing > stride:
                moment, tracing = 0.0, True
                continue
            if best[0] < 0:
                break
            if moment == 0:
                first_gap = min(best[5], 0.0)
            if moment < 1 and not (best[6] > 0 and best[5] < first_gap - stride / 2):
                step = max(max(best[2] - radius, stride) / (closing + 1e-300), 1 / MOST_STRIDES)
                earlier, moment = moment, min(1.0, moment + step)
            elif best[5] >= slack:
                break
            elif a.kind == TISSUE:
                hits = grown(hits, count, count + 1)
                _note(hits, count, i, best)
                count += 1
                break
            else:
                gathering, chosen = True, best
    return hits[:count]


@leaf
def _goes_with(met: Meeting, nearest: Meeting, radius: float) -> bool:
    """A ball may be pressed from all sides, unless its centre lies behind a facet: that is another sheet."""
    return met[0] == nearest[0] or (met[5] > -radius if radius > 0 else dot(met[4], nearest[4]) > OPPOSED)
