"""Fits a camera's response to pairs of colours.

A prior pulls everything but the three gains to neutral, so with no evidence it is plain gains. Gauss-Newton steps with
Tukey's weights solve it, which leaves out a hand or anything else that the model does not show.

Where the model is lit wrongly, that would pass for a property of its colours there. So a smooth field of gains over
the frame is fitted too. A global fit takes it for brightness alone and discards it; a local fit keeps it, in colour.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from arcolor.arrays import Array, Size
from arcolor.camera.response import LOCAL_NODES, USUAL_SHOULDER, as_coefficients, node_shares
from arcolor.kernels.medians import medians
from arcolor.kernels.priors import steps_under_priors
from arcolor.kernels.regression import CLIPPED, normal_equations, weigh_residuals
from arcolor.kernels.response import (
    GAINS,
    SHAPE,
    SHOULDER,
    TERMS,
    to_light,
    unshouldered,
)

# For the shape's parameters: prior deviations about neutral, and limits.
_DEVIATIONS = (2.0,) * 3 + (0.15,) * 6 + (0.25, 0.2, 0.1, 0.2, 0.05, 0.05)
_LOWEST = np.array((-6.0,) * 3 + (-1.0,) * 6 + (0.0, -0.9, -0.9, -1.0, -1.0, -1.0))
_HIGHEST = np.array((6.0,) * 3 + (1.0,) * 6 + (0.95, 0.9, 0.9, 3.0, 1.0, 1.0))
_QUADRATIC_DEVIATIONS = 0.15 * np.array([2.0, 4.0, 4.0, 3.0, 3.0, 3.0])
_BEYOND_GAINS = slice(GAINS.stop, SHAPE + 3 * TERMS)

# To choose a prior: factors on the deviations to try, and how far each parameter takes them.
_LOOSENESSES, _LEEWAY = np.array([0.05, 0.2, 0.8, 3.0]), np.r_[[0.5] * 6, [1.0] * (6 + 3 * TERMS)]
_WHITE_BALANCE = 0.25  # How far the log gains are expected to part between two frames.
# With these, each looser prior must bring the residuals' variance down by 30% on the one before.
_EVIDENCE, _COMPLEXITY_PENALTY, _LEAST_ERROR = 8, 2, 0.002

_EFFECTIVE_PAIRS = 50  # Neighbouring pairs share their errors, so however many there are, they count as this many.
_EDGE_VARIANCE = 0.003  # A block that varies this much counts half.
LEAST_SCALE = 0.008  # Two levels of 255.


class Pairs(NamedTuple):
    """Block averages, in float32 with the blocks along the last axis."""

    real: Array
    camera: Array
    weight: Array
    position: Array
    """x and y, from 0 to 1."""


class Prior(NamedTuple):
    """What to lean to in place of a neutral camera. The pairs then say how hard to lean."""

    parameters: Array
    """A shape with gains of 1, and a quadratic."""
    evidence: float = 1.0
    """From 0 to 1, how sure it is that the pairs show the same things. Wrong pairs look like a loss of contrast."""


def edge_weight(variance: Array) -> Array:
    """Misregistration harms a block most where it varies."""
    weight: Array = 1 / (1 + np.maximum(variance, 0) / _EDGE_VARIANCE)
    return weight


class Response(NamedTuple):
    parameters: Array
    scale: float
    """The typical error of a pair, in sRGB."""
    seen: Array
    """The mean of the camera's colours."""
    coefficients: Array
    """(9, 4), for shaders/compositor/methods/maps/response.glsl."""
    field: Array
    """(nodes, 3): relative gains in sRGB, about zero."""
    inliers: float
    """The largest share of the pairs that was not left out, since the last fresh start."""
    reused: int = 0
    """For how many frames it has been good enough."""


class _Layout(NamedTuple):
    nodes: Size
    columns: Array
    """For each channel, the parameters that its columns of the Jacobian stand for: shape, quadratic, field."""
    neutral: Array
    diagonal: Array
    """The prior's precision for each parameter between the gains and the field, and zero for the others."""
    precision: Array
    """The rest of the prior's precision matrix."""
    between_frames: Array
    """The same, with the gains held together as they are between two frames."""


@functools.cache
def _layout(local: bool) -> _Layout:
    nodes, deviation, reach = (LOCAL_NODES, 0.3, 1.5) if local else ((4, 3), 0.05, 0.25)
    places = np.stack(np.meshgrid(*(np.linspace(0, 1, count) for count in nodes)), axis=-1).reshape(-1, 2)
    # Under an exponential covariance, the field carries on level past the edge of the model.
    covariance = deviation**2 * np.exp(-np.linalg.norm(places[:, None] - places, axis=-1) / reach)
    first_node = SHAPE + 3 * TERMS
    size = first_node + len(places) * (3 if local else 1)
    precision = np.zeros((size, size))
    np.fill_diagonal(precision[:first_node], np.r_[_DEVIATIONS, np.tile(_QUADRATIC_DEVIATIONS, 3)] ** -2.0)
    columns = []
    for channel in range(3):
        own_field = channel if local else 0  # Otherwise the three channels share one.
        field = first_node + len(places) * own_field + np.arange(len(places))
        precision[np.ix_(field, field)] = np.linalg.inv(covariance)
        columns.append(np.r_[:SHAPE, SHAPE + TERMS * channel + np.arange(TERMS), field])
    neutral = np.zeros(size)
    neutral[SHOULDER] = USUAL_SHOULDER
    diagonal = np.zeros(size)
    diagonal[_BEYOND_GAINS] = precision.diagonal()[_BEYOND_GAINS]
    precision -= np.diag(diagonal)
    between_frames = precision.copy()
    between_frames[GAINS, GAINS] += (np.eye(3) - 1 / 3) / _WHITE_BALANCE**2
    return _Layout(nodes, np.array(columns), neutral, diagonal, precision, between_frames)


class Regression:
    def __init__(self, pairs: Pairs, local: bool, prior: Prior | None = None) -> None:
        self._pairs, self._layout = pairs, _layout(local)
        self._prior, self._evidence = self._layout.neutral.copy(), prior and prior.evidence
        if prior is not None:
            self._prior[: len(prior.parameters)] = prior.parameters
        self.seen = pairs.camera.mean(axis=1)
        self.inliers = 0.0
        """The share of the pairs that were not left out, when they were last weighed."""
        shares = node_shares(pairs.position, self._layout.nodes)
        self._mean_shares = shares @ (pairs.weight / pairs.weight.sum())
        shares = shares - self._mean_shares[:, None]  # The field averages to nothing over the model.
        self._observations = pairs.real, pairs.camera, pairs.weight, shares

    def plain_gains(self) -> Array:
        real, camera = (unshouldered(to_light(colours), USUAL_SHOULDER) + 5e-4 for colours in self._pairs[:2])
        parameters = self._prior.copy()
        ratios = np.log(camera / real)
        gains = medians(np.where(self._pairs.camera < CLIPPED, ratios, np.nan))
        if (is_blown := np.isnan(gains)).any():  # Such a channel has gained at least as much as the others.
            gains = np.where(is_blown, np.fmax(medians(ratios), np.fmax.reduce(gains)), gains)
        parameters[GAINS] = gains.clip(_LOWEST[0], _HIGHEST[0])
        return parameters

    def still_fits(self, last: Response) -> bool:
        """Whether its errors are as large as they were, and still cancel. That costs a quarter of a step."""
        means, scale = self._weigh(last.parameters)
        return bool(abs(scale / last.scale - 1) < 0.1 and np.abs(means).max() < 0.15 * scale)

    def scale_of(self, parameters: Array) -> float:
        return self._weigh(parameters)[1]

    def step(self, parameters: Array, least_scale: float, stiffness: float = 1.0) -> tuple[Array, float, bool]:
        """Return better parameters, the scale of the errors before them, and whether they made little difference."""
        information, gradient, squares, scale, self.inliers = normal_equations(
            *self._observations, parameters, self._layout.columns, least_scale
        )
        worth = min(_EFFECTIVE_PAIRS, len(self._pairs.weight) / 2)
        weight = worth / scale**2
        information, gradient, squares = weight * information, weight * gradient, weight * squares
        precision, diagonal = self._layout.precision, stiffness * self._layout.diagonal[None]
        if self._evidence is not None:
            precision = self._layout.between_frames
            diagonal = self._choose_prior(parameters, information, gradient, squares, scale**2 / (3 * worth))
        (change,), (length,) = steps_under_priors(information, gradient, precision, diagonal, parameters - self._prior)
        share = 1 / max(1.0, np.abs(change[:SHAPE]).max())  # The linearisation holds only so far.
        parameters = parameters + share * change
        parameters[:SHAPE] = np.minimum(np.maximum(parameters[:SHAPE], _LOWEST), _HIGHEST)
        return parameters, scale, bool(share**2 * length < 3 * worth * 0.25**2)

    def response(self, parameters: Array, scale: float, inliers_before: float) -> Response:
        own = parameters[self._layout.columns]
        coefficients = as_coefficients(parameters, own[:, SHAPE : SHAPE + TERMS].T)
        field = own[:, SHAPE + TERMS :].T
        inliers = max(self.inliers, inliers_before)
        return Response(parameters, scale, self.seen, coefficients, field - self._mean_shares @ field, inliers)

    def _choose_prior(
        self, parameters: Array, information: Array, gradient: Array, squares: float, unit: float
    ) -> Array:
        """Returns the diagonal of the tightest prior that explains the pairs about as well as any.

        Between two frames a camera mostly changes its gains alone, and what else differs is glare or misregistration.
        A loose prior would fit that too, and extrapolate it to colours that the scene lacks. `squares` is the weighted
        sum of the squared errors, which `unit` turns into a variance in sRGB.
        """
        gains, layout = parameters[GAINS].tolist(), self._layout
        least = np.zeros(len(_LEEWAY))  # The further the gains have moved, the more they show of the shoulder.
        least[SHOULDER - GAINS.stop] = 0.6 * math.hypot(max(gains) - min(gains), sum(gains) / 6)

        def diagonals(loosenesses: Array) -> Array:
            scaled: Array = layout.diagonal[None].repeat(len(loosenesses), axis=0)
            scaled[:, _BEYOND_GAINS] /= (loosenesses[:, None] * _LEEWAY) ** 2 + least**2
            return scaled

        offset = parameters - self._prior
        steps, lengths = steps_under_priors(
            information, gradient, layout.between_frames, diagonals(_LOOSENESSES), offset
        )
        variances = unit * np.maximum(squares - 2 * steps @ gradient + lengths, 0) + _LEAST_ERROR**2
        penalties = _COMPLEXITY_PENALTY * np.log(_LOOSENESSES)
        scores = -_EVIDENCE * (self._evidence or 0) * np.log(variances) - penalties
        shares = np.exp(scores - scores.max())
        return diagonals(np.exp([shares @ np.log(_LOOSENESSES) / shares.sum()]))

    def _weigh(self, parameters: Array) -> tuple[Array, float]:
        """Returns the mean residual of each channel, and the residuals' scale."""
        means, scale, self.inliers = weigh_residuals(*self._observations, parameters, self._layout.columns, LEAST_SCALE)
        return means, scale
