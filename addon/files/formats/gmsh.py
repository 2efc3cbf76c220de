"""Gmsh's text formats 1, 2, 4.0 and 4.1. Physical groups become regions and sets."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Indices
from ...errors import OrganCutError
from ...geometry.cells import row_numbers
from ...geometry.volume import check_element_count
from ..faults import cut_short, damaged
from ..solids import Solids, numbers_in
from ..text import Lines, decode_with_names, plain_spaces

# By Gmsh's type: the dimension, and the count of nodes.
_TYPES = {
    15: (0, 1), 1: (1, 2), 8: (1, 3), 2: (2, 3), 3: (2, 4), 9: (2, 6), 10: (2, 9), 16: (2, 8),
    4: (3, 4), 5: (3, 8), 6: (3, 6), 7: (3, 5), 11: (3, 10), 12: (3, 27), 17: (3, 20), 18: (3, 15),
}  # fmt: skip
KINDS = ("point", "line", "surface", "volume")


class Group(NamedTuple):
    """Elements of one type that belong to the same groups."""

    dimension: int
    numbers: Indices
    nodes: Indices
    tags: list[int]


def is_binary(data: bytes) -> bool:
    return bool(re.match(rb"\s*\$MeshFormat\s+\S+ +1 ", data[:60]))


def read_gmsh(data: bytes) -> Solids:
    sections, solids = (
        _sections(Lines.of(re.sub(r"(?m)^ *(#|//).*", "", plain_spaces(decode_with_names(data))))),
        Solids(),
    )
    version = float(sections["meshformat"][:1].columns(1).sum()) if "meshformat" in sections else 1.0
    if not (1 <= version < 3 or version in (4.0, 4.1)):
        raise OrganCutError(f"It is in Gmsh's format {version:g}. Save it in format 2.2 or 4.1.")
    nodes, elements = (_section(sections, *names) for names in (("nodes", "nod"), ("elements", "elm")))
    if version < 3:
        table = _counted(nodes).columns(4)
        solids.add_nodes(numbers_in(table[:, 0]), table[:, 1:])
        groups = list(_listed_elements(_counted(elements), version))
    else:
        _add_node_blocks(solids, nodes, version)
        groups = list(_element_blocks(elements, _physical_tags(sections.get("entities"), version), version))
    add_groups(solids, groups, _names(sections.get("physicalnames")))
    return solids


def add_groups(solids: Solids, groups: list[Group], names: dict[tuple[int, int], str]) -> None:
    for size in sorted({group.nodes.shape[1] for group in groups if group.dimension == 3}):
        # An element that is in two groups is listed twice, under two numbers.
        alike = [group for group in groups if group.dimension == 3 and group.nodes.shape[1] == size]
        numbers, nodes = (np.concatenate(parts) for parts in zip(*(group[1:3] for group in alike), strict=True))
        rows, firsts = row_numbers(nodes)
        kept = firsts[np.argsort(numbers[firsts], kind="stable")]
        solids.add_elements(numbers[kept], nodes[kept])
        members = np.split(numbers[firsts][rows], np.cumsum([len(group.numbers) for group in alike]))
        for group, own in zip(alike, members, strict=False):
            for tag in group.tags:
                solids.regions[names.get((3, tag), f"volume {tag}")].append(own)
    for dimension, _, nodes, tags in groups:
        for tag in tags if dimension < 3 else ():
            sets = solids.face_sets if dimension == 2 else solids.node_sets
            sets[names.get((dimension, tag), f"{KINDS[dimension]} {tag}")].append(nodes)


def _sections(lines: Lines) -> dict[str, Lines]:
    sections, name, first = {}, "", 0
    for mark in np.flatnonzero(lines.texts.astype("U1") == "$").tolist():
        word = lines.texts[mark].split()[0][1:].lower()
        if not name:
            name, first = word, mark + 1
        elif word == f"end{name}":
            sections[name], name = lines[first:mark], ""
    if name:
        raise cut_short(f"its section ${name} has no end")
    return sections


def _section(sections: dict[str, Lines], *names: str) -> Lines:
    for name in names:
        if len(sections.get(name, ())):
            return sections[name]
    raise OrganCutError(f"It has no section ${names[0].title()}, so it is truncated or not Gmsh's. Export it again.")


def _header(lines: Lines, at: int, count: int) -> list[int]:
    if at >= len(lines):
        raise cut_short("a section ends before its last block")
    values = numbers_in(lines[at : at + 1].columns(count)[0])
    lines[at : at + 1].refuse((values < 0).any(keepdims=True), "has a negative count")
    return values.tolist()


def _rows(lines: Lines, first: int, count: int) -> Lines:
    if first + count > len(lines):
        raise cut_short(f"a block of {count:,} lines has {max(len(lines) - first, 0):,}")
    return lines[first : first + count]


def _counted(lines: Lines) -> Lines:
    (count,) = _header(lines, 0, 1)
    if count < len(lines) - 1:
        raise damaged(f"a section says that it has {count:,} lines, and has {len(lines) - 1:,}")
    return _rows(lines, 1, count)


def _shape(kind: int) -> tuple[int, int]:
    if kind not in _TYPES:
        raise OrganCutError(
            f"It has elements of Gmsh's type {kind}. Mesh it with elements of the first or second order."
        )
    return _TYPES[kind]


def _listed_elements(lines: Lines, version: float) -> Iterator[Group]:
    heads = numbers_in(lines.columns(4))
    check_element_count(int(np.isin(heads[:, 1], [kind for kind, shape in _TYPES.items() if shape[0] == 3]).sum()))
    skips = np.full(len(heads), 5) if version < 2 else 3 + heads[:, 2]
    lines.refuse(skips < 3, "has a negative count")
    tags = heads[:, 2] if version < 2 else heads[:, 3] * (heads[:, 2] > 0)
    keys = np.column_stack([heads[:, 1], skips, tags])
    rows, firsts = row_numbers(keys)
    for row, (kind, skip, tag) in enumerate(keys[firsts].tolist()):
        (dimension, size), chosen = _shape(kind), rows == row
        yield Group(dimension, heads[chosen, 0], numbers_in(lines[chosen].columns(size, skip)), [tag] if tag else [])


def _add_node_blocks(solids: Solids, lines: Lines, version: float) -> None:
    at = 1
    for _ in range(_header(lines, 0, 1)[0]):
        count = _header(lines, at, 4)[3]
        numbers = numbers_in(_rows(lines, at + 1, count).columns(1)[:, 0])
        at += 1 if version == 4.0 else 1 + count
        solids.add_nodes(numbers, _rows(lines, at, count).columns(3, int(version == 4.0)))
        at += count


def _element_blocks(lines: Lines, physical: dict[tuple[int, int], list[int]], version: float) -> Iterator[Group]:
    at = 1
    for _ in range(_header(lines, 0, 1)[0]):
        *entity, kind, count = _header(lines, at, 4)
        dimension, size = _shape(kind)
        check_element_count(count * (dimension == 3))
        table = numbers_in(_rows(lines, at + 1, count).columns(1 + size))
        yield Group(dimension, table[:, 0], table[:, 1:], physical.get((dimension, entity[version != 4.0]), []))
        at += 1 + count


def _physical_tags(lines: Lines | None, version: float) -> dict[tuple[int, int], list[int]]:
    """By the dimension and the tag of each entity."""
    tags, at = {}, 1
    for dimension, count in enumerate(_header(lines, 0, 4) if lines else ()):
        assert lines is not None
        skip = 4 if dimension == 0 and version != 4.0 else 7
        for row in range(at, at + len(_rows(lines, at, count))):
            line = lines[row : row + 1]
            own = max(int(numbers_in(line.columns(1, skip)).sum()), 0)
            found = numbers_in(line.columns(own + 1, skip)[0, 1:])
            tags[dimension, _header(line, 0, 1)[0]] = np.abs(found).tolist()
        at += count
    return tags


def _names(lines: Lines | None) -> dict[tuple[int, int], str]:
    found = (re.match(r'(\d{1,9})\s+(\d{1,9})\s+"(.*)"', text) for text in (() if lines is None else lines.texts))
    return {(int(match[1]), int(match[2])): match[3] for match in found if match}
