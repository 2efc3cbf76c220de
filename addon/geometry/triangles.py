"""Points against triangles and segments: the winding number and the nearest point."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats, Indices, Vector
from ..kernels.compiled import kernel, leaf
from .vectors import add, cross, dot, norm, row, scale, sub


@leaf
def turns_around(p: Vector, a: Vector, b: Vector, c: Vector) -> float:
    """A triangle's share of the winding number at `p`: its solid angle over 4π."""
    a, b, c = sub(a, p), sub(b, p), sub(c, p)
    la, lb, lc = norm(a), norm(b), norm(c)
    return math.atan2(dot(a, cross(b, c)), la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb) / math.tau


@kernel
def winding_numbers(vertices: Floats, faces: Indices, points: Floats) -> Floats:
    """The generalized winding number at each of a few points, (k,)."""
    result = np.empty(len(points))
    for i in range(len(points)):
        total = 0.0
        for f in range(len(faces)):
            a, b, c = row(vertices, faces[f, 0]), row(vertices, faces[f, 1]), row(vertices, faces[f, 2])
            total += turns_around(row(points, i), a, b, c)
        result[i] = total
    return result


@leaf
def along_segment(p: Vector, a: Vector, b: Vector) -> float:
    """How far from `a` to `b`, from 0 to 1, the point nearest to `p` lies."""
    d = sub(b, a)
    return min(1.0, max(0.0, dot(sub(p, a), d) / (dot(d, d) + 1e-300)))


def from_segment(points: Floats, segment: Floats) -> tuple[Floats, Floats]:
    """`along_segment` for many points (k, 3) and a segment (2, 3), and their distances from it; each (k,)."""
    offsets, edge = points - segment[0], segment[1] - segment[0]
    along = (np.einsum("ij,j->i", offsets, edge) / (edge @ edge + 1e-300)).clip(0, 1)
    return along, np.linalg.norm(offsets - along[:, None] * edge, axis=1)


@leaf
def plane_weights(p: Vector, a: Vector, b: Vector, c: Vector) -> Vector:
    """Barycentric weights of `p` projected on a triangle's plane. Not finite if it has no area."""
    normal = cross(sub(b, a), sub(c, a))
    inverse = 1.0 / dot(normal, normal)
    second = dot(cross(sub(p, a), sub(c, a)), normal) * inverse
    third = dot(cross(sub(b, a), sub(p, a)), normal) * inverse
    return 1.0 - second - third, second, third


@leaf
def distance_at(p: Vector, weights: Vector, a: Vector, b: Vector, c: Vector) -> float:
    return norm(sub(p, add(scale(a, weights[0]), add(scale(b, weights[1]), scale(c, weights[2])))))


@leaf
def nearest_on_triangle(p: Vector, a: Vector, b: Vector, c: Vector) -> tuple[float, Vector]:
    """The distance from `p` to a triangle, and the barycentric weights of the nearest point."""
    ab, bc, ca = along_segment(p, a, b), along_segment(p, b, c), along_segment(p, c, a)
    best, nearest = math.inf, (1.0, 0.0, 0.0)
    for weights in ((1.0 - ab, ab, 0.0), (0.0, 1.0 - bc, bc), (ca, 0.0, 1.0 - ca), plane_weights(p, a, b, c)):
        if weights[0] >= 0 and weights[1] >= 0 and weights[2] >= 0:
            distance = distance_at(p, weights, a, b, c)
            if distance < best:
                best, nearest = distance, weights
    return best, nearest
