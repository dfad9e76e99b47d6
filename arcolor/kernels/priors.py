"""Solves one linear least-squares problem under several Gaussian priors."""

import numpy as np

from arcolor.arrays import Array
from arcolor.kernels.dispatch import kernel


@kernel
def steps_under_priors(
    information: Array, gradient: Array, precision: Array, diagonals: Array, offset: Array, /
) -> tuple[Array, Array]:
    """Solves (J'WJ + P) step = J'Wr - P offset, where P is `precision` with each of `diagonals` added in turn.

    `offset` is how far the parameters are from the prior's mean. Returns the steps, and step' J'WJ step for each.
    """
    priors = precision + diagonals[:, None] * np.eye(len(offset))
    steps = np.linalg.solve(information + priors, (gradient - priors @ offset)[..., None])[..., 0]
    return steps, (steps @ information * steps).sum(axis=1)
