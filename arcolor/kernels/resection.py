"""Refines a camera's pose from points whose depths are uncertain, by Gauss-Newton steps under Cauchy's loss."""

import numpy as np

from arcolor.arrays import Array
from arcolor.kernels.dispatch import kernel
from arcolor.kernels.projection import by_pose, projected, rotations_by

_TOLERANCES = 16, 6, 2, 2  # These are of Cauchy's loss in each step, in sigmas. The first reach a pose that is far off.
_DAMPING = 10
_BEHIND = 1e3  # This is added to the residual of a point that is behind the camera.


@kernel
def refine_pose(
    rotation: Array, position: Array, points: Array, spreads: Array, seen: Array, weights: Array, precision: float, /
) -> tuple[Array, Array, Array]:
    """Returns a better rotation and position, and the length of each point's residual in sigmas.

    `points` are homogeneous, as (n, 4), with the inverse depth last. `spreads` are how far one sigma of its inverse
    depth moves each. `seen` is each one's (x, y) at z = 1, and `precision` is 1 over the sigma of that.
    """
    for tolerance in _TOLERANCES:
        to_camera = np.vstack([rotation.T, position])
        in_camera = points @ to_camera
        places, by_point = projected(in_camera)
        whitening = precision * _inverse_root(precision * np.einsum("pij,pj->pi", by_point, spreads @ to_camera))
        residuals = np.einsum("pij,pj->pi", whitening, places - seen)
        lengths = np.linalg.norm(residuals, axis=1) + _BEHIND * (in_camera[:, 2] <= 0)
        roots = np.sqrt(weights / (1 + (lengths / tolerance) ** 2))[:, None]
        jacobian = (roots[..., None] * by_pose(whitening @ by_point, in_camera, points[:, 3])).reshape(-1, 6)
        step = np.linalg.solve(jacobian.T @ jacobian + _DAMPING * np.eye(6), -jacobian.T @ (roots * residuals).ravel())
        turn = rotations_by(step[:3])
        rotation, position = turn @ rotation, turn @ position + step[3:]
    return rotation, position, lengths


def _inverse_root(along: Array) -> Array:
    """Returns the inverse square root of the covariance that is the identity plus the outer product of `along`."""
    root = np.sqrt(1 + (along * along).sum(axis=1))
    return np.asarray(np.eye(2) - along[:, :, None] * along[:, None] / (root * (root + 1))[:, None, None])
