"""Chains homographies. A result is scaled so that its determinant is 1 or -1, and long chains do not overflow."""

import numpy as np

from arcolor.arrays import Array
from arcolor.kernels.dispatch import kernel


@kernel
def compose(second: Array, first: Array, /) -> Array:
    """Returns the homography that applies `first` and then `second`."""
    product = second @ first
    return np.asarray(product / np.cbrt(np.fmax(abs(np.linalg.det(product)), 1e-30)))


@kernel
def motion_between(before: Array, after: Array, /) -> Array:
    """Returns the homography that, applied after `before`, gives `after`. It is finite even if they are singular."""
    adjugate = np.cross(before[[1, 2, 0]], before[[2, 0, 1]]).T
    return compose(after, adjugate if before[0] @ adjugate[:, 0] >= 0 else -adjugate)
