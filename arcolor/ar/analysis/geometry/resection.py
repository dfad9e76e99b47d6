"""A camera's pose from the map's points in its view.

Unlike plain PnP, it allows for the doubt about each point's depth, which moves it along its epipolar line. So it works
from the first frame on, when no depth is known yet.
"""

from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.analysis.geometry.sparse_map import SparseMap
from arcolor.ar.lens import Pose
from arcolor.arrays import Array

NOISE = 0.6  # Pixels of a view, by which a good track misses.
STRAY = 4.0  # A point that misses by this many deviations is on something that moves, or was mistaken.
FEWEST_POINTS = 10
_TOLERANCES = 16, 6, 2, 2  # Of Cauchy's loss in each step, in deviations. The first reach a pose that is far off.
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
    seen, inverse_depths = world.rays(pixels)[:, :2], world.points.inverse_depths[points]
    centres, deviations = world.centres[world.points.hosts[points]], world.points.deviations[points]
    trust, pose, scale = np.where(world.times_seen[points] > 2, 1, _UNPROVEN), start, world.focal / NOISE
    for tolerance in _TOLERANCES:
        in_camera = world.seen_from(pose, points)
        places, by_point = projected(in_camera)
        along = (
            scale * deviations[:, None] * np.einsum("pij,pj->pi", by_point, centres @ pose.rotation.T + pose.position)
        )
        whitening = scale * _inverse_root(along)
        errors = np.einsum("pij,pj->pi", whitening, places - seen)
        misses = np.linalg.norm(errors, axis=1) + 1e3 * (in_camera[:, 2] <= 0)
        weights = np.sqrt(trust / (1 + (misses / tolerance) ** 2))[:, None]
        slopes = (weights[..., None] * by_pose(whitening @ by_point, in_camera, inverse_depths)).reshape(-1, 6)
        step = np.linalg.solve(slopes.T @ slopes + 10 * np.eye(6), -slopes.T @ (weights * errors).ravel())
        pose = moved(pose, step)
    fits = misses < STRAY
    if fits.sum() < max(FEWEST_POINTS, 0.3 * len(points)):
        return None
    return Fix(pose, fits, NOISE * float(np.sqrt(np.mean(misses[fits] ** 2))))


def projected(points: Array) -> tuple[Array, Array]:
    """Their (x, y) at z = 1, and the (points, 2, 3) derivatives of that."""
    nearness = 1 / np.maximum(points[:, 2:], 0.02)
    places, slopes = points[:, :2] * nearness, np.zeros((len(points), 2, 3))
    slopes[:, 0, :1] = slopes[:, 1, 1:2] = nearness
    slopes[:, :, 2] = -places * nearness
    return places, slopes


def by_pose(by_point: Array, points: Array, inverse_depths: Array) -> Array:
    """(points, 2, 6): the derivatives by a step of `moved`, from those by the points in the camera's frame."""
    (x, y, z), (a, b, c) = points.T[..., None], by_point.transpose(2, 0, 1)
    weights = inverse_depths[:, None]
    return np.stack([y * c - z * b, z * a - x * c, x * b - y * a, a * weights, b * weights, c * weights], axis=2)


def moved(pose: Pose, step: Array) -> Pose:
    """By a rotation vector and a shift, both in the camera's own frame."""
    turn = cv2.Rodrigues(step[:3])[0]
    return Pose(turn @ pose.rotation, turn @ pose.position + step[3:])


def _inverse_root(along: Array) -> Array:
    """Of the covariance that is the identity plus the outer product of `along`."""
    root = np.sqrt(1 + (along * along).sum(axis=1))
    return np.asarray(np.eye(2) - along[:, :, None] * along[:, None] / (root * (root + 1))[:, None, None])
