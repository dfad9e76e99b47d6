"""Fits a camera's response to pairs of colours.

A prior pulls everything but the three gains to neutral, so with no evidence it is plain gains. Gauss-Newton steps with
Tukey's weights solve it, which leaves out a hand or anything else that the model does not show.

Where the model is lit wrongly, that would pass for a property of its colours there. So a smooth field of gains over
the frame is fitted too. A global fit takes it for brightness alone and discards it; a local fit keeps it, in colour.
"""

import functools
from typing import NamedTuple

import numpy as np

from arcolor.camera.response import (
    GAINS,
    LOCAL_NODES,
    SHAPE,
    SHOULDER,
    TERMS,
    USUAL_SHOULDER,
    Array,
    Size,
    as_coefficients,
    node_shares,
    quadratic_terms,
    shape,
    to_light,
    unshouldered,
)

# For the shape's parameters: prior deviations about neutral, and limits.
_DEVIATIONS = (2.0,) * 3 + (0.15,) * 6 + (0.25, 0.2, 0.1, 0.2, 0.05, 0.05)
_LOWEST = (-6.0,) * 3 + (-1.0,) * 6 + (0.0, -0.9, -0.9, -1.0, -1.0, -1.0)
_HIGHEST = (6.0,) * 3 + (1.0,) * 6 + (0.95, 0.9, 0.9, 3.0, 1.0, 1.0)
_QUADRATIC_DEVIATIONS = 0.15 * np.array([2.0, 4.0, 4.0, 3.0, 3.0, 3.0])
_BEYOND_GAINS = slice(GAINS.stop, SHAPE + 3 * TERMS)

_WORTH = 50  # Neighbouring pairs share their errors, so however many there are, they count as this many.
_TUKEY = 4.0  # Pairs further off than this many scales are left out.
LEAST_SCALE = 0.008  # Two levels of 255.


class Pairs(NamedTuple):
    """Block averages, in float32 with the blocks along the last axis."""

    real: Array
    camera: Array
    weight: Array
    position: Array
    """x and y, from 0 to 1."""


class Response(NamedTuple):
    parameters: Array
    scale: float
    """The typical error of a pair, in sRGB."""
    seen: Array
    """The mean of the camera's colours."""
    coefficients: Array
    """(9, 4), for shaders/methods/maps/response.glsl."""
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
    precision: Array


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
        field = first_node + len(places) * channel * local + np.arange(len(places))
        precision[np.ix_(field, field)] = np.linalg.inv(covariance)
        columns.append(np.r_[:SHAPE, SHAPE + TERMS * channel + np.arange(TERMS), field])
    neutral = np.zeros(size)
    neutral[SHOULDER] = USUAL_SHOULDER
    return _Layout(nodes, np.array(columns), neutral, precision)


class Regression:
    def __init__(self, pairs: Pairs, local: bool) -> None:
        self._pairs, self._layout = pairs, _layout(local)
        self.seen = pairs.camera.mean(axis=1)
        self.inliers = 0.0
        """The share of the pairs that were not left out, when they were last weighed."""
        self._light = to_light(pairs.real)
        self._terms = quadratic_terms(pairs.real)
        shares = node_shares(pairs.position, self._layout.nodes)
        self._mean_shares = shares @ (pairs.weight / pairs.weight.sum())
        self._shares = shares - self._mean_shares[:, None]  # The field averages to nothing over the model.

    def plain_gains(self) -> Array:
        real, camera = (unshouldered(to_light(colours), USUAL_SHOULDER) + 5e-4 for colours in self._pairs[:2])
        parameters = self._layout.neutral.copy()
        parameters[GAINS] = np.median(np.log(camera / real), axis=1).clip(_LOWEST[0], _HIGHEST[0])
        return parameters

    def still_fits(self, last: Response) -> bool:
        """Whether its errors are as large as they were, and still cancel. That costs a quarter of a step."""
        error = self._pairs.camera - self._predict(last.parameters, None).clip(0, 1)
        weight, scale = self._weigh(error, LEAST_SCALE)
        return bool(abs(scale / last.scale - 1) < 0.1 and np.abs(error @ weight).max() < 0.15 * scale * weight.sum())

    def step(self, parameters: Array, least_scale: float, stiffness: float = 1.0) -> tuple[Array, float, bool]:
        """Return better parameters, the scale of the errors before them, and whether they made little difference."""
        layout, seen = self._layout, self._pairs.camera
        jacobian = np.empty((3, layout.columns.shape[1] + 1, seen.shape[1]), np.float32)  # The errors go last.
        predicted = self._predict(parameters, jacobian[:, :-1])
        error = seen - predicted.clip(0, 1)
        weight, scale = self._weigh(error, least_scale)
        worth = min(_WORTH, len(weight) / 2)
        # Where the camera clips and so does the prediction, there is nothing to learn.
        informative = ((predicted <= 1) | (seen < 0.98)) & ((predicted >= 0) | (seen > 0.02))
        jacobian[:, -1] = error
        jacobian *= (np.sqrt(weight * (worth / scale**2 / weight.sum())) * informative)[:, None]

        information, gradient = np.zeros_like(layout.precision), np.zeros_like(parameters)
        for columns, products in zip(layout.columns, _gram(jacobian), strict=True):
            information[columns[:, None], columns] += products[:-1, :-1]
            gradient[columns] += products[:-1, -1]
        precision = layout.precision.copy()
        precision[_BEYOND_GAINS, _BEYOND_GAINS] *= stiffness
        change = np.linalg.solve(information + precision, gradient - precision @ (parameters - layout.neutral))
        change /= max(1.0, np.abs(change[:SHAPE]).max())  # The linearisation holds only so far.
        parameters = parameters + change
        parameters[:SHAPE] = parameters[:SHAPE].clip(_LOWEST, _HIGHEST)
        return parameters, scale, bool(change @ information @ change < 3 * worth * 0.25**2)

    def response(self, parameters: Array, scale: float, inliers_before: float) -> Response:
        own = parameters[self._layout.columns]
        coefficients = as_coefficients(parameters, own[:, SHAPE : SHAPE + TERMS].T)
        field = own[:, SHAPE + TERMS :].T
        inliers = max(self.inliers, inliers_before)
        return Response(parameters, scale, self.seen, coefficients, field - self._mean_shares @ field, inliers)

    def _weigh(self, error: Array, least_scale: float) -> tuple[Array, float]:
        """Tukey's weights, and the scale that they are for."""
        distance = (error * error).sum(axis=0) / 3
        middle = len(distance) // 2
        scale = max(1.3 * float(np.partition(distance, middle)[middle]) ** 0.5, least_scale)
        trust = np.maximum(1 - distance / (_TUKEY * scale) ** 2, 0)
        self.inliers = np.count_nonzero(trust) / len(trust)
        return self._pairs.weight * trust * trust, scale

    def _predict(self, parameters: Array, jacobian: Array | None) -> Array:
        """The camera's colours. Their derivatives go into `jacobian`, as (channel, column, pair)."""
        own = parameters[self._layout.columns].astype(np.float32)
        colours = shape(parameters, self._light, jacobian) + own[:, SHAPE : SHAPE + TERMS] @ self._terms
        field: Array = 1 + own[:, SHAPE + TERMS :] @ self._shares
        if jacobian is not None:
            jacobian[:, SHAPE : SHAPE + TERMS] = self._terms
            jacobian[:, : SHAPE + TERMS] *= field[:, None]
            np.multiply(colours[:, None], self._shares, out=jacobian[:, SHAPE + TERMS :])
        field *= colours
        return field


def _gram(rows: Array) -> Array:
    """rows @ rows.T for each channel, in pieces: BLAS gives a larger product to threads that then spin."""
    step = 200_000 // rows.shape[1] ** 2
    pieces = (rows[..., first : first + step] for first in range(0, rows.shape[2], step))
    total: Array = np.sum([piece @ piece.transpose(0, 2, 1) for piece in pieces], axis=0)
    return total
