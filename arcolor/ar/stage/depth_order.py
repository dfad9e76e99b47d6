"""The order in which to draw what can be seen through: from the back to the front, whatever its material.

Triangles of two layers that lie close together cannot be ordered by their middles. So the unit is one side of a
connected piece: what of it faces the eye, or what faces away. That also orders shells that lie inside one another.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from arcolor.ar.stage.mesh import face_normals, unique_rows
from arcolor.arrays import Array

_MOST_DRAWS = 48  # Beyond this, neighbouring sides are drawn material by material.
_MOST_SORTED = 100_000  # Triangles. More are drawn in the file's order, since sorting takes time in every frame.


class Run(NamedTuple):
    """Triangles that one call draws."""

    batch: int
    first: int
    length: int


class DepthOrder:
    def __init__(self, positions: Array, batches: Sequence[Array]) -> None:
        """Each batch is the triangles of one material."""
        self._batches, self._triangles = list(batches), np.concatenate(batches)
        self._owners = np.repeat(np.arange(len(batches)), [len(each) for each in batches])
        corners = unique_rows(positions)[1][self._triangles]
        corners = np.unique(corners * len(batches) + self._owners[:, None], return_inverse=True)[1].reshape(-1, 3)
        ends, count = (corners.ravel(), np.roll(corners, 1, axis=1).ravel()), corners.max(initial=0) + 1
        edges = coo_matrix((np.ones(corners.size), ends), shape=(count, count))
        self._pieces = connected_components(edges, directed=False)[1][corners[:, 0]]

    def seen_from(self, eye: Array, positions: Array) -> tuple[list[Array], list[Run]]:
        """Each batch's triangles in their order, and the runs of them."""
        if not 0 < len(self._triangles) <= _MOST_SORTED:
            return self._batches, [Run(number, 0, len(each)) for number, each in enumerate(self._batches)]
        to_eye = eye - positions[self._triangles].mean(axis=1)
        distances, normals = np.linalg.norm(to_eye, axis=1), face_normals(positions, self._triangles)
        sides = 2 * self._pieces + ((normals * to_eye).sum(axis=1) > 0)
        areas = np.linalg.norm(normals, axis=1) + 1e-12
        depths = np.bincount(sides, areas * distances) / np.maximum(np.bincount(sides, areas), 1e-30)
        order = np.lexsort([-distances, sides, -depths[sides]])
        if np.count_nonzero(np.diff(self._owners[order])) >= _MOST_DRAWS:
            slices = np.arange(len(order)) * max(_MOST_DRAWS // len(self._batches), 1) // len(order)
            order = order[np.lexsort([self._owners[order], slices])]
        owners, runs, drawn = self._owners[order], [], [0] * len(self._batches)
        for run in np.split(owners, np.flatnonzero(np.diff(owners)) + 1):
            runs.append(Run(int(run[0]), drawn[run[0]], len(run)))
            drawn[run[0]] += len(run)
        return [self._triangles[order[owners == number]] for number in range(len(self._batches))], runs
