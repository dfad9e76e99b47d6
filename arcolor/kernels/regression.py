"""Compares a response with pairs of colours, for iteratively reweighted least squares with Tukey's weights.

A camera's colour is predicted as (shape + quadratic) x field, where the field is 1 plus a weighted sum of nodes.
`columns` has a row for each channel, with the indices of that channel's parameters: the shape's, its quadratic's and
its nodes'. `real` and `seen` are (3, pairs), and `shares` has each node's weight at each pair, as (nodes, pairs).
"""

import numpy as np

from arcolor.arrays import Array
from arcolor.kernels.dispatch import kernel
from arcolor.kernels.response import SHAPE, SHOULDER, TERMS, colour_matrix, quadratic_terms, shape, to_light

# Beyond these values in sRGB, a channel says only that the light was at least so bright, or at most so bright.
CLIPPED, _CRUSHED = 0.98, 0.02
_TUKEY = 4.0  # A pair whose residual is more than this many scales is an outlier.
_SCALE_OF_MEDIAN = 1.3  # This turns the median of the pairs' RMS residuals into a scale.


@kernel
def weigh_residuals(
    real: Array, seen: Array, weights: Array, shares: Array, parameters: Array, columns: Array, least_scale: float, /
) -> tuple[Array, float, float]:
    """Returns each channel's weighted mean residual, the residuals' scale, and the share of pairs that are inliers."""
    residuals = seen - predict(real, shares, parameters, columns).clip(0, 1)
    weights, scale, inliers = _reweigh(residuals, weights, least_scale)
    return (residuals @ weights).astype(float), scale, inliers


@kernel
def normal_equations(
    real: Array, seen: Array, weights: Array, shares: Array, parameters: Array, columns: Array, least_scale: float, /
) -> tuple[Array, Array, float, float, float]:
    """Returns J'WJ, J'Wr and r'Wr, for weights that sum to 1, then the residuals' scale and the share of inliers."""
    rows = np.empty((3, columns.shape[1] + 1, seen.shape[1]), np.float32)  # The residuals go after the Jacobian.
    predicted = predict(real, shares, parameters, columns, rows[:, :-1])
    rows[:, -1] = seen - predicted.clip(0, 1)
    weights, scale, inliers = _reweigh(rows[:, -1], weights, least_scale)
    # Where the camera clips and so does the prediction, there is nothing to learn.
    is_informative = ((predicted <= 1) | (seen < CLIPPED)) & ((predicted >= 0) | (seen > _CRUSHED))
    rows *= (np.sqrt(weights) * is_informative)[:, None]

    information, gradient, squares = np.zeros((len(parameters),) * 2), np.zeros(len(parameters)), 0.0
    for own, products in zip(columns, _gram(rows), strict=True):
        information[own[:, None], own] += products[:-1, :-1]
        gradient[own] += products[:-1, -1]
        squares += float(products[-1, -1])
    return information, gradient, squares, scale, inliers


def predict(real: Array, shares: Array, parameters: Array, columns: Array, jacobian: Array | None = None) -> Array:
    """Returns the camera's colours. Their derivatives go into `jacobian`, as (channel, column, pair)."""
    own, terms = parameters[columns].astype(np.float32), quadratic_terms(real)
    colours = shape(colour_matrix(parameters), parameters[SHOULDER:SHAPE], to_light(real), jacobian)
    colours += own[:, SHAPE : SHAPE + TERMS] @ terms
    field = 1 + own[:, SHAPE + TERMS :] @ shares
    if jacobian is not None:
        jacobian[:, SHAPE : SHAPE + TERMS] = terms
        jacobian[:, : SHAPE + TERMS] *= field[:, None]
        np.multiply(colours[:, None], shares, out=jacobian[:, SHAPE + TERMS :])
    return np.asarray(field * colours)


def _reweigh(residuals: Array, weights: Array, least_scale: float) -> tuple[Array, float, float]:
    """Returns the weights times Tukey's, scaled to sum to 1, with the scale and the share of inliers."""
    squares = (residuals * residuals).sum(axis=0) / 3
    middle = len(squares) // 2
    scale = max(_SCALE_OF_MEDIAN * float(np.partition(squares, middle)[middle]) ** 0.5, least_scale)
    trust = np.maximum(1 - squares / (_TUKEY * scale) ** 2, 0)
    weights = weights * trust * trust
    return weights / weights.sum(), scale, np.count_nonzero(trust) / len(trust)


def _gram(rows: Array) -> Array:
    """Returns rows @ rows.T for each channel. It works in pieces, since BLAS gives more to threads that then spin."""
    step = 200_000 // rows.shape[1] ** 2
    pieces = (rows[..., first : first + step] for first in range(0, rows.shape[2], step))
    total: Array = np.sum([piece @ piece.transpose(0, 2, 1) for piece in pieces], axis=0)
    return total
