"""A pinhole projection and its derivatives, for the NumPy forms of resection and bundle adjustment."""

import numpy as np

from arcolor.arrays import Array

_NEAREST = 0.02  # A point that is nearer, or behind the camera, is projected as if it were at this depth.


def projected(points: Array) -> tuple[Array, Array]:
    """Returns each point's (x, y) at z = 1, and the derivatives of that, as (points, 2, 3)."""
    nearness = 1 / np.maximum(points[:, 2:], _NEAREST)
    places, slopes = points[:, :2] * nearness, np.zeros((len(points), 2, 3))
    slopes[:, 0, :1] = slopes[:, 1, 1:2] = nearness
    slopes[:, :, 2] = -places * nearness
    return places, slopes


def by_pose(by_point: Array, points: Array, inverse_depths: Array) -> Array:
    """Turns derivatives by points in a camera's frame into those by its rotation vector and its shift."""
    (x, y, z), (a, b, c) = points.T[..., None], by_point.transpose(2, 0, 1)
    weights = inverse_depths[:, None]
    return np.stack([y * c - z * b, z * a - x * c, x * b - y * a, a * weights, b * weights, c * weights], axis=2)


def rotations_by(vectors: Array) -> Array:
    """Turns (..., 3) rotation vectors into matrices, by Rodrigues's formula."""
    angles = np.maximum(np.linalg.norm(vectors, axis=-1), 1e-12)[..., None, None]
    cross = np.cross(np.eye(3), vectors[..., None, :]) / angles
    return np.asarray(np.eye(3) + np.sin(angles) * cross + (1 - np.cos(angles)) * cross @ cross)
