"""Moves a simplified mesh's vertices a little, so that its triangles lie through the original surface.

With its vertices on the surface, a coarse mesh lies wholly inside whatever is convex, and its outline shrinks.
"""

from typing import NamedTuple

import numpy as np

from arcolor.ar.stage.mesh import face_normals, sums_by_index, triangle_areas
from arcolor.ar.stage.models.simplification.surface import Surface
from arcolor.arrays import Array, unit

_SAMPLES_PER_TRIANGLE, _MOST_SAMPLES = 24, 400_000
_SEARCH_STEPS, _ITERATIONS = 2, 20
# As a share of one sample. It holds still the vertices of small triangles, on which few samples fall.
_DAMPING = 0.1
# Of a move along the surface, beside one across it. At 0, vertices wander over flat faces and take the texture with
# them. Near 1, they cannot settle onto a ridge.
_SLIDING_COST = 0.01


class Points(NamedTuple):
    """Places on a mesh, which move with it."""

    corners: Array
    weights: Array

    def at(self, positions: Array) -> Array:
        return np.asarray(np.einsum("sc,sck->sk", self.weights, positions.take(self.corners, axis=0)))

    def nearest_corners(self) -> Array:
        return np.asarray(self.corners[np.arange(len(self.corners)), self.weights.argmax(axis=1)])


def samples_of(surface: Surface, budget: int) -> Points:
    """Evenly by area, and enough to fit a mesh of `budget` triangles to."""
    count, triangles = min(_SAMPLES_PER_TRIANGLE * budget, _MOST_SAMPLES), surface.mesh.triangles
    areas = np.cumsum(triangle_areas(surface.poses[surface.reference], triangles), dtype=float)
    chosen = np.searchsorted(areas, (np.arange(count) + 0.5) / count * areas[-1])
    return Points(triangles[chosen], np.random.default_rng(0).dirichlet(np.ones(3), count).astype(np.float32))


class Fit:
    """Pairs each sample of the original with the nearest point of a simplified mesh."""

    def __init__(self, surface: Surface, samples: Points, triangles: Array, survivors: Array) -> None:
        self._surface = surface
        self.vertices, renumbered = np.unique(triangles, return_inverse=True)
        self._triangles = renumbered.reshape(-1, 3)
        starts = survivors[samples.nearest_corners()]
        self.has_match = np.isin(starts, self.vertices)
        """For each sample. A small piece may have been contracted to nothing."""
        self._samples = Points(samples.corners[self.has_match], samples.weights[self.has_match])
        reference, starts = surface.poses[surface.reference], np.searchsorted(self.vertices, starts[self.has_match])
        points = self._samples.at(reference)
        for _ in range(_SEARCH_STEPS):
            self._faces, self._matches = _nearest_around(starts, points, reference[self.vertices], self._triangles)
            starts = self._matches.nearest_corners()
        products = (self._matches.weights[:, :, None] * self._matches.weights[:, None]).reshape(-1, 9)
        self._couplings = sums_by_index(self._faces, products, len(self._triangles)).reshape(-1, 3, 3)
        """For each triangle, how much each pair of its corners share its samples."""

    def errors(self, pose: int, positions: Array) -> Array:
        """How far above the mesh each sample is, with `vertices` at those positions."""
        gaps = self._samples.at(self._surface.poses[pose]) - self._matches.at(positions)
        return np.asarray(np.einsum("sk,sk->s", gaps, unit(face_normals(positions, self._triangles))[self._faces]))

    def offsets(self, pose: int) -> Array:
        """For `vertices`, by least squares."""
        positions, triangles, weights = self._surface.poses[pose][self.vertices], self._triangles, self._matches.weights
        normals = unit(face_normals(positions, triangles))

        def at_vertices(by_corner: Array, by_triangle: Array) -> Array:
            rows = (by_corner[..., None] * by_triangle[:, None]).reshape(triangles.size, -1)
            return sums_by_index(triangles.ravel(), rows, len(positions))

        # The error is measured along each triangle's normal, so its samples can be summed before the solve.
        wanted = sums_by_index(self._faces, weights * self.errors(pose, positions)[:, None], len(triangles))
        outer = (normals[:, :, None] * normals[:, None]).reshape(-1, 9)
        stiffness = at_vertices(self._couplings.sum(axis=2), outer).reshape(-1, 3, 3)
        damping = (_DAMPING + _SLIDING_COST * np.trace(stiffness, axis1=1, axis2=2))[:, None]
        # Jacobi's iteration. With the sums of the rows in place of the diagonal, it converges for any mesh.
        compliance, offsets = np.linalg.inv(stiffness + damping[..., None] * np.eye(3)), np.zeros(positions.shape)
        for _ in range(_ITERATIONS):
            heights = np.einsum("tck,tk->tc", offsets.take(triangles, axis=0), normals)
            pull = at_vertices(wanted - np.einsum("tij,tj->ti", self._couplings, heights), normals)
            offsets += np.einsum("vij,vj->vi", compliance, pull - damping * offsets)
        return offsets


def _nearest_around(starts: Array, points: Array, positions: Array, triangles: Array) -> tuple[Array, Points]:
    """For each point, the nearest of the triangles around its start, and the place on it."""
    fans, valences = np.argsort(triangles.ravel()) // 3, np.bincount(triangles.ravel())
    firsts, origins = np.cumsum(valences) - valences, positions[triangles[:, 0]]
    sides = positions[triangles[:, 1:]] - origins[:, None]
    to_barycentric = np.linalg.pinv(sides)
    faces, weights = np.zeros(len(points), int), np.zeros((len(points), 3), np.float32)
    least = np.full(len(points), np.inf)
    asking = np.arange(len(points))
    for turn in range(valences.max()):
        asking = asking[valences[starts[asking]] > turn]
        tried = fans[firsts[starts[asking]] + turn]
        relative = points[asking] - origins[tried]
        along = np.einsum("sk,skc->sc", relative, to_barycentric[tried])
        inside = np.maximum(np.column_stack([1 - along.sum(axis=1), along]), 0)
        inside /= inside.sum(axis=1, keepdims=True)
        distances = np.square(relative - np.einsum("sc,sck->sk", inside[:, 1:], sides[tried])).sum(axis=1)
        is_nearer = distances < least[asking]
        nearer = asking[is_nearer]
        faces[nearer], weights[nearer], least[nearer] = tried[is_nearer], inside[is_nearer], distances[is_nearer]
    return faces, Points(triangles[faces], weights)
