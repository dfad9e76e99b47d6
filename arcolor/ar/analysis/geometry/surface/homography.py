"""Fits the homography of a plane to points, some of which are on other things."""

import cv2
import numpy as np

from arcolor.arrays import Array

# A homography needs four points. With fewer than this many, wrong ones agree by chance.
FEWEST = 10
_NEIGHBOURS = 20, 50  # A plane is sought among so many of the points nearest the spot, and among all.
_CLEAR = 0.55  # With this much agreement about the nearest points' motion, no other is sought.
# Points within this many pixels of the spot count fully. Further ones are more likely to be on another surface.
_REACH = 70
_STIFFNESS = np.diag([1e-3, 1e-3, 0, 1e-3, 1e-3, 0, 3e-3, 3e-3])  # For points that are nearly on one line.


def mapped(homography: Array, points: Array) -> Array:
    """A point beyond the horizon goes far away."""
    rays = points @ homography[:, :2].T + homography[:, 2]
    return np.where(rays[..., 2:] > 1e-9, rays[..., :2] / np.maximum(rays[..., 2:], 1e-9), 1e6)


def fit(before: Array, after: Array, spot: Array, tolerance: float) -> tuple[Array, Array] | None:
    """The motion, near the identity, of the plane through `spot`; and which points follow it.

    Consensus alone would choose a rich floor over the bare desk above it, so a point counts for more the nearer it is.
    """
    if len(before) < FEWEST:
        return None
    distances = np.linalg.norm(before - spot, axis=1)
    order = distances.argsort()
    reach = max(_REACH, distances[order[FEWEST - 1]])
    weights = 1 / (1 + (distances / reach) ** 2) ** 2

    def agreement(motion: Array, slack: float = 1) -> Array:
        errors = np.square(mapped(motion, before) - after).sum(axis=1)
        return np.asarray(np.maximum(1 - errors / (1.5 * slack * tolerance) ** 2, 0) ** 2)

    def refined(motion: Array, *slacks: float) -> Array:
        for slack in slacks:
            if np.count_nonzero(share := agreement(motion, slack)) >= FEWEST:
                motion = _least_squares(before, after, share * (weights + 0.02))
        return motion

    motion = np.eye(3)
    motion[:2, 2] = np.median((after - before)[order[: _NEIGHBOURS[0]]], axis=0)
    motion = refined(motion, 3, 1)
    if agreement(motion) @ weights < _CLEAR * weights.sum():
        subsets = [order[:count] for count in _NEIGHBOURS if count < len(order)] + [order]
        found = (cv2.findHomography(before[its], after[its], cv2.RANSAC, tolerance, maxIters=80)[0] for its in subsets)
        motions = (each * np.sign(each[2] @ [*before[order[0]], 1]) for each in found if each is not None)
        motion = refined(max([motion, *motions], key=lambda each: float(agreement(each) @ weights)), 1, 1)
    following = agreement(motion) > 0.1
    return (motion, following) if following.sum() >= FEWEST else None


def _least_squares(before: Array, after: Array, weights: Array) -> Array:
    weights = weights / weights.sum()
    centre = weights @ before
    (x, y), (u, v) = ((before - centre) / 200).T, ((after - centre) / 200).T
    one, zero = np.ones_like(x), np.zeros_like(x)
    rows = np.hstack([[x, y, one, zero, zero, zero, -u * x, -u * y], [zero, zero, zero, x, y, one, -v * x, -v * y]])
    weighted = rows * np.tile(weights, 2)
    change = np.linalg.solve(weighted @ rows.T + 1e-3 * _STIFFNESS, weighted @ np.concatenate([u - x, v - y]))
    to_pixels = np.array([[200, 0, centre[0]], [0, 200, centre[1]], [0, 0, 1]])
    motion: Array = to_pixels @ (np.eye(3) + np.append(change, 0).reshape(3, 3)) @ np.linalg.inv(to_pixels)
    return motion
