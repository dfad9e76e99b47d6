"""Bundle adjustment: keyframes, inverse depths and the lens together, by Levenberg and Marquardt's method.

Each point has one unknown, so Schur's complement takes the points out with a division. SciPy's general least squares
cannot use that structure, and is too slow to run for every keyframe. kernels/bundle.py has the formulas.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import solve

from arcolor.ar.analysis.geometry.optics import Optics
from arcolor.ar.analysis.geometry.resection import NOISE
from arcolor.ar.analysis.geometry.sparse_map import Sightings, SparseMap, rows
from arcolor.arrays import Array
from arcolor.kernels.bundle import COLUMNS, eliminate_depths, reprojection_jacobian, reprojection_residuals
from arcolor.kernels.projection import rotations_by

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
    misses[takes_part] = np.linalg.norm(problem.residuals(world), axis=1)
    return Adjusted(world, misses, cost)


class _Equations(NamedTuple):
    """The linearised problem, with Cauchy's weights applied."""

    jacobian: Array
    residuals: Array
    depth_diagonal: Array
    depth_gradient: Array


class _Problem:
    def __init__(self, world: SparseMap, sightings: Sightings, free: Array, tolerance: float, lens: bool) -> None:
        self._sightings, self._free, self._tolerance = sightings, free, tolerance
        self._points, self._point_columns = np.unique(sightings.points, return_inverse=True)
        self._depth_weights = (GUESS_DOUBT * world.points.guesses[self._points]) ** -2.0
        deviations = np.maximum(np.array(world.prior[1:]) * lens, 1e-7)
        self._lens_weights, self._is_lens_free = _LENS_PRIOR_WEIGHT / deviations**2, deviations > 1e-7
        # The lens has the first two columns. Keyframes that are held all have the one after the last.
        self._size, slots = 2 + 6 * len(free), np.full(len(world.keyframes), len(free))
        slots[free] = np.arange(len(free))
        hosts = world.points.hosts[sightings.points]
        blocks = [2 + 6 * slots[each, None] + np.arange(6) for each in (sightings.keyframes, hosts)]
        self._columns = np.minimum(np.hstack([np.tile((0, 1), (len(hosts), 1)), *blocks]), self._size)

    def residuals(self, world: SparseMap) -> Array:
        """Returns each observation's residual in sigmas."""
        return reprojection_residuals(*self._arguments(world))

    def cost(self, world: SparseMap) -> float:
        squares, tolerance = _squares(self.residuals(world)), self._tolerance**2
        lens, depths = self._from_priors(world)
        priors = self._lens_weights @ lens**2 + self._depth_weights @ depths**2
        return float(tolerance * np.log1p(squares / tolerance).sum() + priors)

    def equations(self, world: SparseMap) -> _Equations:
        residuals, jacobian = self.residuals(world), reprojection_jacobian(*self._arguments(world))
        roots = 1 / np.sqrt(1 + _squares(residuals)[:, None] / self._tolerance**2)
        residuals *= roots
        jacobian *= roots[..., None]
        by_depth, (_, depths) = jacobian[..., COLUMNS], self._from_priors(world)
        diagonal = self._by_point(by_depth, by_depth) + self._depth_weights
        return _Equations(
            jacobian, residuals, diagonal, self._by_point(by_depth, residuals) + self._depth_weights * depths
        )

    def stepped(self, world: SparseMap, equations: _Equations, damping: float) -> SparseMap:
        variances = 1 / (equations.depth_diagonal * (1 + damping))
        step = self._step_of_cameras(world, equations, variances, damping)
        rotations, positions, of_poses = world.rotations.copy(), world.positions.copy(), step[2:].reshape(-1, 6)
        turns = rotations_by(of_poses[:, :3])
        rotations[self._free] = turns @ rotations[self._free]
        positions[self._free] = np.einsum("kij,kj->ki", turns, positions[self._free]) + of_poses[:, 3:]

        by_cameras, by_depth = equations.jacobian[..., :COLUMNS], equations.jacobian[..., COLUMNS]
        explained = np.einsum("nij,nj->ni", by_cameras, np.append(step, 0)[self._columns])
        inverse_depths, deviations = world.points.inverse_depths.copy(), world.points.deviations.copy()
        inverse_depths[self._points] -= variances * (equations.depth_gradient + self._by_point(by_depth, explained))
        deviations[self._points] = equations.depth_diagonal**-0.5
        points = world.points._replace(inverse_depths=np.maximum(inverse_depths, _FURTHEST), deviations=deviations)
        optics = Optics(*(world.optics + step[:2].clip(-0.2, 0.2) * self._is_lens_free).tolist())
        return replace(world, rotations=rotations, positions=positions, points=points, optics=optics)

    def _step_of_cameras(self, world: SparseMap, equations: _Equations, variances: Array, damping: float) -> Array:
        observations = equations.jacobian, equations.residuals, self._point_columns, self._columns
        reduced, gradient, diagonal = eliminate_depths(variances, equations.depth_gradient, self._size, *observations)
        priors = np.append(self._lens_weights, np.zeros(self._size - 2))
        reduced += np.diag(priors + damping * (diagonal + priors) + 1)
        gradient[:2] += self._lens_weights * self._from_priors(world)[0]
        sizes = np.sqrt(np.abs(reduced.diagonal()))
        return np.asarray(solve(reduced / np.outer(sizes, sizes), -gradient / sizes) / sizes)

    def _arguments(self, world: SparseMap) -> tuple[Any, ...]:
        points = np.column_stack([world.points.nominal, world.points.inverse_depths])
        cameras = np.array(world.optics, float), world.rotations, world.positions
        return *cameras, points, world.points.hosts, *self._sightings, world.focal / NOISE

    def _by_point(self, first: Array, second: Array) -> Array:
        """Sums the inner products of two (observations, 2) arrays over each point's observations."""
        return np.bincount(self._point_columns, np.einsum("ni,ni->n", first, second))

    def _from_priors(self, world: SparseMap) -> tuple[Array, Array]:
        """Returns how far the lens and the inverse depths are from their priors' means."""
        lens = np.subtract(world.optics, world.prior.mean) * self._is_lens_free
        return lens, (world.points.inverse_depths - world.points.guesses)[self._points]


def _squares(residuals: Array) -> Array:
    return np.asarray(np.einsum("ni,ni->n", residuals, residuals))
