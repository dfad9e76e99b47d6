"""Bundle adjustment: keyframes, inverse depths and the lens together, by Levenberg and Marquardt's method.

Each point has one unknown, so Schur's complement takes the points out with a division. SciPy's sparse matrices do the
rest. Its general least squares cannot use that structure, and is too slow to run for every keyframe.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import solve

from arcolor.ar.analysis.geometry.optics import Optics
from arcolor.ar.analysis.geometry.resection import NOISE, by_pose, moved, projected
from arcolor.ar.analysis.geometry.sparse_map import Sightings, SparseMap, rows
from arcolor.arrays import Array

GUESS_DOUBT = 0.6  # The deviation of a guessed inverse depth, as a share of it.
# Sightings share their errors, from a rolling shutter for one, so the lens's prior counts this many times over.
_LENS_PRIOR_WEIGHT = 10
_FURTHEST = 0.01  # The least inverse depth.
_CONVERGED = 0.003  # A step that takes less than this share off the cost is the last.


class Adjusted(NamedTuple):
    world: SparseMap
    misses: Array
    """For each of its sightings, in deviations. It is 0 for those that had no part."""
    cost: float


def adjust(world: SparseMap, free: Array, steps: int, tolerance: float = 1.5, *, lens: bool = True) -> Adjusted:
    """`free` has the indices of the keyframes that may move, and all that they saw moves too.

    `tolerance` is that of Cauchy's loss, in deviations.
    """
    every = world.sightings
    is_involved = np.zeros(len(world.points.ids), bool)
    is_involved[every.points[np.isin(every.keyframes, free)]] = True
    takes_part = is_involved[every.points] & (every.keyframes != world.points.hosts[every.points])
    misses = np.zeros(len(takes_part))
    if not takes_part.any():
        return Adjusted(world, misses, 0.0)
    problem, damping = _Problem(world, rows(every, takes_part), free, tolerance, lens), 1e-4
    cost = problem.cost(world)
    for _ in range(steps):
        equations = problem.equations(world)
        while (new_cost := problem.cost(trial := problem.stepped(world, equations, damping))) >= cost and damping < 1e3:
            damping *= 30
        if new_cost >= cost:
            break
        world, cost, gain, damping = trial, new_cost, 1 - new_cost / cost, damping / 10
        if gain < _CONVERGED:
            break
    misses[takes_part] = np.linalg.norm(problem.errors(world), axis=1)
    return Adjusted(world, misses, cost)


class _Equations(NamedTuple):
    """The normal equations, in blocks."""

    cameras: Array
    coupling: sparse.csr_array
    depths: Array
    """The diagonal."""
    camera_gradient: Array
    depth_gradient: Array


class _Problem:
    def __init__(self, world: SparseMap, sightings: Sightings, free: Array, tolerance: float, lens: bool) -> None:
        self._sightings, self._free, self._tolerance = sightings, free, tolerance
        self._points, self._point_columns = np.unique(sightings.points, return_inverse=True)
        self._hosts = world.points.hosts[sightings.points]
        self._depth_weights = (GUESS_DOUBT * world.points.guesses[self._points]) ** -2.0
        deviations = np.maximum(np.array(world.prior[1:]) * lens, 1e-7)
        self._lens_weights, self._is_lens_free = _LENS_PRIOR_WEIGHT / deviations**2, deviations > 1e-7
        # The lens has the first two columns. Keyframes that are held share the last six, which are then left out.
        slots = np.full(len(world.keyframes), len(free))
        slots[free] = np.arange(len(free))
        blocks = [2 + 6 * slots[each, None] + np.arange(6) for each in (sightings.keyframes, self._hosts)]
        self._columns = np.hstack([np.tile((0, 1), (len(self._hosts), 1)), *blocks]).astype(np.int32)
        self._size = 2 + 6 * len(free)

    def errors(self, world: SparseMap) -> Array:
        """In deviations."""
        seen = world.optics.rays(self._sightings.nominal)[:, :2]
        points = self._in_camera(world)
        return np.asarray((points[:, :2] / np.maximum(points[:, 2:], 0.02) - seen) * (world.focal / NOISE))

    def cost(self, world: SparseMap) -> float:
        squares, tolerance = np.square(self.errors(world)).sum(axis=1), self._tolerance**2
        lens, depths = self._surprises(world)
        priors = self._lens_weights @ lens**2 + self._depth_weights @ depths**2
        return float(tolerance * np.log1p(squares / tolerance).sum() + priors)

    def equations(self, world: SparseMap) -> _Equations:
        errors, (by_cameras, by_depth) = self.errors(world), self._derivatives(world)
        weights = 1 / np.sqrt(1 + np.square(errors).sum(axis=1, keepdims=True) / self._tolerance**2)
        errors, by_cameras, by_depth = errors * weights, by_cameras * weights[..., None], by_depth * weights
        count, points, size = len(errors), self._point_columns, self._size

        indices = self._columns.repeat(2, axis=0).ravel(), np.arange(2 * count + 1, dtype=np.int32) * 14
        jacobian = sparse.csr_array((by_cameras.ravel(), *indices), (2 * count, size + 6))
        by_depths = sparse.csr_array((by_depth.ravel(), points.repeat(2), np.arange(2 * count + 1)))
        transposed, (lens, depths) = jacobian.T.tocsr()[:size], self._surprises(world)
        cameras, gradient = (transposed @ jacobian).toarray()[:, :size], transposed @ errors.ravel()
        cameras[[0, 1], [0, 1]] += self._lens_weights
        gradient[:2] += self._lens_weights * lens
        return _Equations(
            cameras,
            transposed @ by_depths,
            np.bincount(points, np.square(by_depth).sum(axis=1)) + self._depth_weights,
            gradient,
            np.bincount(points, (by_depth * errors).sum(axis=1)) + self._depth_weights * depths,
        )

    def stepped(self, world: SparseMap, equations: _Equations, damping: float) -> SparseMap:
        cameras, coupling, depths, camera_gradient, depth_gradient = equations
        variances = 1 / (depths * (1 + damping))
        scaled = coupling @ sparse.diags_array(variances)
        reduced = cameras + np.diag(damping * cameras.diagonal() + 1) - (scaled @ coupling.T).toarray()
        sizes = np.sqrt(np.abs(reduced.diagonal()))
        step = solve(reduced / np.outer(sizes, sizes), (scaled @ depth_gradient - camera_gradient) / sizes) / sizes

        rotations, positions = world.rotations.copy(), world.positions.copy()
        for index, each in zip(self._free, step[2:].reshape(-1, 6), strict=True):
            rotations[index], positions[index] = moved(world.pose(index), each)
        inverse_depths, deviations = world.points.inverse_depths.copy(), world.points.deviations.copy()
        inverse_depths[self._points] -= variances * (depth_gradient + coupling.T @ step)
        deviations[self._points] = depths**-0.5
        points = world.points._replace(inverse_depths=np.maximum(inverse_depths, _FURTHEST), deviations=deviations)
        optics = Optics(*(world.optics + step[:2].clip(-0.2, 0.2) * self._is_lens_free).tolist())
        return replace(world, rotations=rotations, positions=positions, points=points, optics=optics)

    def _surprises(self, world: SparseMap) -> tuple[Array, Array]:
        lens = np.subtract(world.optics, world.prior.mean) * self._is_lens_free
        return lens, (world.points.inverse_depths - world.points.guesses)[self._points]

    def _in_camera(self, world: SparseMap) -> Array:
        points, keyframes, _ = self._sightings
        turned = np.einsum("nij,nj->ni", world.rotations[keyframes], world.homogeneous[points])
        return np.asarray(turned + world.points.inverse_depths[points, None] * world.positions[keyframes])

    def _derivatives(self, world: SparseMap) -> tuple[Array, Array]:
        """Of the errors: by the lens, the keyframe and the host; and by the inverse depth."""
        points, keyframes, nominal = self._sightings
        in_camera, inverse_depths = self._in_camera(world), world.points.inverse_depths[points]
        places, by_point = projected(in_camera)
        by_world = by_point @ world.rotations[keyframes]
        by_host_ray = by_world @ world.rotations[self._hosts].transpose(0, 2, 1)
        by_depth = np.einsum("nij,nj->ni", by_world, world.centres[self._hosts] - world.centres[keyframes])

        host_nominal = world.points.nominal[points]
        host_rays, flat = world.optics.rays(host_nominal), by_host_ray[..., :2]
        host_bend, bend = (each * (each * each).sum(axis=1, keepdims=True) for each in (host_nominal, nominal))
        by_zoom = places - np.einsum("nij,nj->ni", flat, host_rays[:, :2])
        by_stretch = (np.einsum("nij,nj->ni", flat, host_bend) - bend) / np.exp(world.optics.zoom)
        by_keyframe, by_host = (
            by_pose(by_point, in_camera, inverse_depths),
            -by_pose(by_host_ray, host_rays, inverse_depths),
        )
        by_cameras = np.concatenate([by_zoom[..., None], by_stretch[..., None], by_keyframe, by_host], axis=2)
        return by_cameras * (world.focal / NOISE), by_depth * (world.focal / NOISE)
