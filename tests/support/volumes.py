"""Small meshes of solid elements."""

from itertools import permutations

import numpy as np

CUBE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)])


def _grid(size, counts, corners):
    shape = np.add(counts, 1)
    nodes = np.array(list(np.ndindex(*shape))) / counts * size
    cells = np.array(list(np.ndindex(*counts)))[:, None, None] + corners
    return nodes, np.ravel_multi_index(cells.reshape(-1, 3).T, shape).reshape(-1, corners.shape[1])


def hexahedra(size, counts):
    return _grid(size, counts, CUBE[None])


def tetrahedra(size, counts):
    paths = np.array([np.cumsum([(0, 0, 0), *np.eye(3, dtype=int)[list(p)]], axis=0) for p in permutations(range(3))])
    turned = np.linalg.det(paths[:, 1:]) < 0
    paths[turned] = paths[turned][:, [1, 0, 2, 3]]
    return _grid(size, counts, paths)


def quadratic(nodes, tets):
    """With a node amid each edge, in VTK's order."""
    ends = np.sort(tets[:, [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)]], axis=2).reshape(-1, 2)
    edges, numbers = np.unique(ends, axis=0, return_inverse=True)
    return np.vstack([nodes, nodes[edges].mean(axis=1)]), np.hstack([tets, len(nodes) + numbers.reshape(-1, 6)])


def total_volume(mesh):
    corners = mesh.nodes[mesh.tetrahedra]
    volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
    assert (volumes > 0).all()
    return volumes.sum()
