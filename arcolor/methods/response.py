"""Fits a camera's response to pairs of colours: the small regression behind `fit`.

The response is shaped like a camera, so that it carries on sensibly beyond the colours that it has seen:

    undo a shoulder -> mix and gain -> redo the shoulder -> tone curve -> saturation -> black and white levels

plus a quadratic for what that misses. shaders/maps/response.glsl evaluates it. A prior pulls everything but the three
gains to neutral, so with no evidence it is plain gains. Gauss-Newton steps with Tukey's weights solve it, which
leaves out a hand or anything else that the model does not show.

Where the model is lit wrongly, that would pass for a property of its colours there. So a smooth field of gains over
the frame is fitted too. A global fit takes it for brightness alone and discards it; a local fit keeps it, in colour.
"""

import functools
from typing import NamedTuple

import numpy as np

from arcolor.gl.objects import Array, Size

TOE = 0.08  # Light is x (x + TOE) / (1 + TOE): close to sRGB, with a square root for its inverse.
LUMA = np.array([0.299, 0.587, 0.114], np.float32)
LOCAL_NODES = 8, 5
NODE_WIDTH = 0.6  # Of a node's Gaussian, in node spacings.

# The parameters that all channels share, and their prior deviations about neutral.
_GAINS, _MIXES, _SHOULDER, _CONTRAST, _LIFT, _SATURATION, _BLACK, _WHITE = slice(0, 3), slice(3, 9), *range(9, 15)
_DEVIATIONS = (2.0,) * 3 + (0.15,) * 6 + (0.25, 0.2, 0.1, 0.2, 0.05, 0.05)
_LOWEST = (-6.0,) * 3 + (-1.0,) * 6 + (0.0, -0.9, -0.9, -1.0, -1.0, -1.0)
_HIGHEST = (6.0,) * 3 + (1.0,) * 6 + (0.95, 0.9, 0.9, 3.0, 1.0, 1.0)
_SHAPE = len(_DEVIATIONS)
_USUAL_SHOULDER = 0.6
_OTHERS = np.array([[1, 2], [0, 2], [0, 1]])  # The channels that each one mixes in.
_QUADRATIC_DEVIATIONS = 0.15 * np.array([2.0, 4.0, 4.0, 3.0, 3.0, 3.0])
_TERMS = len(_QUADRATIC_DEVIATIONS)
_BEYOND_GAINS = slice(_GAINS.stop, _SHAPE + 3 * _TERMS)

_WORTH = 50  # Neighbouring pairs share their errors, so however many there are, they count as this many.
_TUKEY = 4.0  # Pairs further off than this many scales are left out.
_LEAST_SCALE = 0.008  # Two levels of 255.
_STEPS, _LOCAL_STEPS, _WARM_STEPS = 8, 14, 2
_MOST_REUSES = 3
_USELESS_SCALE, _CUT = 0.1, 0.03  # After such a fit, or such a jump in the camera's mean, start afresh.
_DESERTION = 0.04  # Or when this share of the pairs stops fitting: a new saturation moves only the colourful few.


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
    """(9, 4), for shaders/maps/response.glsl."""
    field: Array
    """(nodes, 3): relative gains in sRGB, about zero."""
    explained: float
    """The largest share of the pairs that was not left out, since the last fresh start."""
    reused: int = 0
    """For how many frames it has been good enough."""


def fit_response(pairs: Pairs, local: bool, start: Response | None) -> Response:
    """`start` is the last frame's. It saves steps, and is dropped unless it turns out to be nearly right."""
    problem = _Regression(pairs, local)
    if start is not None and start.scale < _USELESS_SCALE and np.abs(start.seen - problem.seen).max() < _CUT:
        if start.reused < _MOST_REUSES and problem.still_fits(start):
            return start._replace(reused=start.reused + 1)
        parameters = start.parameters
        for _ in range(_WARM_STEPS):
            parameters, scale, settled = problem.step(parameters, _LEAST_SCALE)
            if not 0.6 < scale / start.scale < 1.6 or problem.explained < start.explained - _DESERTION:
                break
            if settled:
                return problem.response(parameters, scale, start.explained)

    parameters = problem.plain_gains()
    # Nothing is called an outlier until the response has had a chance to explain it. A local fit takes longer, and
    # lets the field go first: the shape would otherwise explain two lights by the colours that they fall on.
    for step in range(_LOCAL_STEPS if local else _STEPS):
        least_scale = _LEAST_SCALE * (1 + (16 * 0.7**step if local else 4 * 0.5**step))
        parameters, scale, _ = problem.step(parameters, least_scale, stiffness=1 + local * 1e4 * 0.3**step)
    return problem.response(parameters, scale, 0)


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
    first_node = _SHAPE + 3 * _TERMS
    size = first_node + len(places) * (3 if local else 1)
    precision = np.zeros((size, size))
    np.fill_diagonal(precision[:first_node], np.r_[_DEVIATIONS, np.tile(_QUADRATIC_DEVIATIONS, 3)] ** -2.0)
    columns = []
    for channel in range(3):
        field = first_node + len(places) * channel * local + np.arange(len(places))
        precision[np.ix_(field, field)] = np.linalg.inv(covariance)
        columns.append(np.r_[:_SHAPE, _SHAPE + _TERMS * channel + np.arange(_TERMS), field])
    neutral = np.zeros(size)
    neutral[_SHOULDER] = _USUAL_SHOULDER
    return _Layout(nodes, np.array(columns), neutral, precision)


class _Regression:
    def __init__(self, pairs: Pairs, local: bool) -> None:
        self._pairs, self._layout = pairs, _layout(local)
        self.seen = pairs.camera.mean(axis=1)
        self.explained = 0.0
        """The share of the pairs that were not left out, when they were last weighed."""
        self._light = _light(pairs.real)
        self._terms = _quadratic_terms(pairs.real)
        shares = _node_shares(pairs.position, self._layout.nodes)
        self._mean_shares = shares @ (pairs.weight / pairs.weight.sum())
        self._shares = shares - self._mean_shares[:, None]  # The field averages to nothing over the model.

    def plain_gains(self) -> Array:
        real, camera = (_unshouldered(_light(colours), _USUAL_SHOULDER) + 5e-4 for colours in self._pairs[:2])
        parameters = self._layout.neutral.copy()
        parameters[_GAINS] = np.median(np.log(camera / real), axis=1).clip(_LOWEST[0], _HIGHEST[0])
        return parameters

    def still_fits(self, last: Response) -> bool:
        """Whether its errors are as large as they were, and still cancel. That costs a quarter of a step."""
        error = self._pairs.camera - self._predict(last.parameters, None).clip(0, 1)
        weight, scale = self._weigh(error, _LEAST_SCALE)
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
        change /= max(1.0, np.abs(change[:_SHAPE]).max())  # The linearisation holds only so far.
        parameters = parameters + change
        parameters[:_SHAPE] = parameters[:_SHAPE].clip(_LOWEST, _HIGHEST)
        return parameters, scale, bool(change @ information @ change < 3 * worth * 0.25**2)

    def response(self, parameters: Array, scale: float, explained_before: float) -> Response:
        own = parameters[self._layout.columns]
        coefficients = np.zeros((3 + _TERMS, 4))
        coefficients[:3, :3] = np.exp(parameters[_GAINS])[:, None] * _mixing(parameters)
        coefficients[3:, :3] = own[:, _SHAPE : _SHAPE + _TERMS].T
        coefficients[: _SHAPE - _SHOULDER, 3] = parameters[_SHOULDER:_SHAPE]
        field = own[:, _SHAPE + _TERMS :].T
        explained = max(self.explained, explained_before)
        return Response(parameters, scale, self.seen, coefficients, field - self._mean_shares @ field, explained)

    def _weigh(self, error: Array, least_scale: float) -> tuple[Array, float]:
        """Tukey's weights, and the scale that they are for."""
        distance = (error * error).sum(axis=0) / 3
        middle = len(distance) // 2
        scale = max(1.3 * float(np.partition(distance, middle)[middle]) ** 0.5, least_scale)
        trust = np.maximum(1 - distance / (_TUKEY * scale) ** 2, 0)
        self.explained = np.count_nonzero(trust) / len(trust)
        return self._pairs.weight * trust * trust, scale

    def _predict(self, parameters: Array, jacobian: Array | None) -> Array:
        """The camera's colours. Their derivatives go into `jacobian`, as (channel, column, pair)."""
        own = parameters[self._layout.columns].astype(np.float32)
        colours = _shape(parameters, self._light, jacobian) + own[:, _SHAPE : _SHAPE + _TERMS] @ self._terms
        field: Array = 1 + own[:, _SHAPE + _TERMS :] @ self._shares
        if jacobian is not None:
            jacobian[:, _SHAPE : _SHAPE + _TERMS] = self._terms
            jacobian[:, : _SHAPE + _TERMS] *= field[:, None]
            np.multiply(colours[:, None], self._shares, out=jacobian[:, _SHAPE + _TERMS :])
        field *= colours
        return field


def _shape(parameters: Array, light: Array, jacobian: Array | None) -> Array:
    """The camera-shaped part of the response. Its derivatives go into the first columns of `jacobian`."""
    shoulder, contrast, lift, saturation, black, white = parameters[_SHOULDER:_SHAPE].tolist()
    gains = np.exp(parameters[_GAINS], dtype=np.float32)[:, None]
    matrix = gains * _mixing(parameters)

    scene = _unshouldered(light, shoulder)
    exposed = np.maximum(matrix @ scene, 0)
    compression = 1 / (1 + shoulder * exposed)
    shown = np.minimum(exposed * compression, 1)
    root = np.sqrt(shown * (1 + TOE) + TOE**2 / 4)
    encoded = root - TOE / 2
    midtones, side = encoded * (1 - encoded), 2 * encoded - 1
    bend = contrast * side + lift
    toned = encoded + midtones * bend
    chroma = toned - LUMA @ toned
    saturated = toned + saturation * chroma
    span = 1 + white - black
    colours: Array = black + span * saturated
    if jacobian is None:
        return colours

    by_shown = (1 - side * bend + 2 * contrast * midtones) * ((1 + TOE) / 2) / root * ((shown > 0) & (shown < 1))
    by_exposed = by_shown * compression * compression
    # Saturation spreads a change of one toned channel over all three.
    spread = span * ((1 + saturation) * np.eye(3, dtype=np.float32) - saturation * LUMA)
    by_mixes = (by_exposed * gains)[:, None] * (scene[_OTHERS] - scene[:, None])
    jacobian[:, _GAINS] = spread[:, :, None] * (by_exposed * exposed)
    jacobian[:, _MIXES] = spread.repeat(2, axis=1)[:, :, None] * by_mixes.reshape(6, -1)
    jacobian[:, _SHOULDER] = spread @ (by_exposed * (matrix @ (scene * scene)) - by_shown * shown * shown)
    jacobian[:, _CONTRAST] = spread @ (midtones * side)
    jacobian[:, _LIFT] = spread @ midtones
    jacobian[:, _SATURATION] = span * chroma
    jacobian[:, _BLACK] = 1 - saturated
    jacobian[:, _WHITE] = saturated
    return colours


def _light(srgb: Array) -> Array:
    return srgb * (srgb + TOE) / (1 + TOE)


def _unshouldered(light: Array, shoulder: float) -> Array:
    return light / (1 - shoulder * light)


def _mixing(parameters: Array) -> Array:
    """A matrix that keeps greys grey."""
    a, b, c, d, e, f = parameters[_MIXES].tolist()
    return np.array([[1 - a - b, a, b], [c, 1 - c - d, d], [e, f, 1 - e - f]], np.float32)


def _quadratic_terms(srgb: Array) -> Array:
    luma, red, blue = LUMA @ srgb, srgb[0] - srgb[1], srgb[2] - srgb[1]
    return np.array([luma * (1 - luma), red * (luma - 0.5), blue * (luma - 0.5), red * red, blue * blue, red * blue])


def _node_shares(position: Array, nodes: Size) -> Array:
    """(nodes, pairs): how much each node of the field has to say at each pair, as in shaders/include/field.glsl."""
    across, down = (
        np.exp(-0.5 / NODE_WIDTH**2 * (place * (count - 1) - np.arange(count, dtype=np.float32)[:, None]) ** 2)
        for place, count in zip(position, nodes, strict=True)
    )
    shares: Array = (down / down.sum(axis=0))[:, None] * (across / across.sum(axis=0))
    return shares.reshape(-1, position.shape[1])


def _gram(rows: Array) -> Array:
    """rows @ rows.T for each channel, in pieces: BLAS gives a larger product to threads that then spin."""
    step = 200_000 // rows.shape[1] ** 2
    pieces = (rows[..., first : first + step] for first in range(0, rows.shape[2], step))
    total: Array = np.sum([piece @ piece.transpose(0, 2, 1) for piece in pieces], axis=0)
    return total
