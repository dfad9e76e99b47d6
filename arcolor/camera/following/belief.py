"""A camera's response, with what it rests on and how far off it may be."""

from typing import Literal, NamedTuple

import numpy as np

from arcolor.arrays import Array
from arcolor.kernels.response import LUMA

Basis = Literal["model", "reference", "estimate"]

_GUESS = 0.35**2  # The variance, half a stop, above which a response counts as an estimate.
# How far a frame's own statistics may be from the truth: in exposure, and in colour. The deviations are several times
# the usual ones, since a frame's error is much the same as that of the last keyframe, and must not count afresh.
_STATISTICS = 0.8**2, 0.45**2


class Belief(NamedTuple):
    response: Array
    """Its coefficients."""
    origin: Basis
    variance: float = 0.0
    """Of the logarithm of its gains, from all the measurements between it and its origin."""

    @property
    def basis(self) -> Basis:
        return self.origin if self.variance < _GUESS else "estimate"

    @property
    def log_gains(self) -> Array:
        return log_gains(self.response)

    def bounded_by(self, suggested: Array) -> "Belief":
        """A Kalman update by the log gains that a frame's statistics suggest.

        They are poor, but their error does not grow. So they hardly move a belief that is sure, and keep one that has
        been handed on from keyframe to keyframe from wandering without end.
        """
        difference = suggested - self.log_gains
        exposure = float(LUMA @ difference)
        of_exposure, of_colour = (self.variance / (self.variance + each) for each in _STATISTICS)
        response = self.response.copy()
        response[:3, :3] *= np.exp(of_exposure * exposure + of_colour * (difference - exposure))[:, None]
        return Belief(response, self.origin, self.variance * (1 - of_exposure))


def log_gains(response: Array) -> Array:
    return np.asarray(np.log(response[:3, :3].sum(axis=1).clip(1e-3)))
