"""A camera's pose from the map's points in its view.

Unlike plain PnP, it allows for the doubt about each point's depth, which moves it along its epipolar line. So it works
from the first frame on, when no depth is known yet.
"""

from typing import NamedTuple

import numpy as np

from arcolor.ar.analysis.geometry.sparse_map import SparseMap
from arcolor.ar.lens import Pose
from arcolor.arrays import Array
from arcolor.kernels.resection import refine_pose

NOISE = 0.6  # Pixels of a view, by which a good track misses.
STRAY = 4.0  # A point that misses by this many deviations is on something that moves, or was mistaken.
FEWEST_POINTS = 10
_UNPROVEN = 0.3  # The weight of a point that has been seen in fewer than three keyframes, and so may be moving.


class Fix(NamedTuple):
    pose: Pose
    fits: Array
    """For each point."""
    error: float
    """The RMS of those that fit, in pixels of a view."""


def resect(world: SparseMap, points: Array, pixels: Array, start: Pose) -> Fix | None:
    if len(points) < FEWEST_POINTS:
        return None
    hosts, sigmas = world.points.hosts[points], world.points.deviations[points, None]
    homogeneous = np.hstack([world.homogeneous[points], world.points.inverse_depths[points, None]])
    spreads, seen = np.hstack([sigmas * world.centres[hosts], sigmas]), world.rays(pixels)[:, :2]
    weights = np.where(world.times_seen[points] > 2, 1, _UNPROVEN)
    rotation, position, residuals = refine_pose(*start, homogeneous, spreads, seen, weights, world.focal / NOISE)
    fits = residuals < STRAY
    if fits.sum() < max(FEWEST_POINTS, 0.3 * len(points)):
        return None
    return Fix(Pose(rotation, position), fits, NOISE * float(np.sqrt(np.mean(residuals[fits] ** 2))))
