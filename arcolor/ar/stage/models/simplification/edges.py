"""The edges of a mesh. Each is listed once in each direction, as a contraction of its source onto its target."""

import numpy as np

from arcolor.ar.stage.models.simplification.surface import Mesh
from arcolor.arrays import Array


def edge_keys(first: Array, second: Array) -> Array:
    """One number for an edge, whichever way it runs."""
    return np.asarray(np.minimum(first, second).astype(np.int64) << 32 | np.maximum(first, second))


class Edges:
    def __init__(self, mesh: Mesh) -> None:
        starts, ends = mesh.triangles.ravel(), np.roll(mesh.triangles, -1, axis=1).ravel()
        start_wedges, end_wedges = mesh.wedges.ravel(), np.roll(mesh.wedges, -1, axis=1).ravel()
        self._keys, firsts, self.of_side, counts = np.unique(
            edge_keys(starts, ends), return_index=True, return_inverse=True, return_counts=True
        )
        """`of_side` is the edge of each side of each triangle."""
        self.count = len(firsts)
        """The first so many entries of the arrays below run one way, and the rest run back."""
        self.sources, self.targets = np.append(starts[firsts], ends[firsts]), np.append(ends[firsts], starts[firsts])
        self.source_wedges = np.append(start_wedges[firsts], end_wedges[firsts])
        self.target_wedges = np.append(end_wedges[firsts], start_wedges[firsts])
        self.triangle_counts = np.tile(counts, 2)

        wedge_pairs = edge_keys(start_wedges, end_wedges)
        is_feature = counts != 2
        is_feature[self.of_side[wedge_pairs != wedge_pairs[firsts][self.of_side]]] = True
        self.is_feature = np.tile(is_feature, 2)
        """Whether it is a seam, a crease, a border, or where more than two triangles meet."""

    def exist(self, first: Array, second: Array) -> Array:
        keys = edge_keys(first, second)
        return np.asarray(self._keys[np.searchsorted(self._keys, keys).clip(max=self.count - 1)] == keys)

    def count_at_source(self, is_counted: Array) -> Array:
        """For each edge, how many of those that leave its source are counted."""
        return np.asarray(np.bincount(self.sources, is_counted)[self.sources])
