"""Fits a response to frame after frame, and decides how much of the last fit to reuse."""

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.regression import LEAST_SCALE, Pairs, Prior, Regression, Response
from arcolor.camera.response import LOCAL_NODES, NEUTRAL, as_parameters, node_shares
from arcolor.kernels.response import SHOULDER, apply_response

# The solver takes this many steps from scratch, for a local fit, and from the last frame's answer. Fewer would stop
# short of a large change, and more only cost time.
_STEPS, _LOCAL_STEPS, _WARM_STEPS = 8, 14, 2
# A fit that still fits is kept for this many frames at most, so that a slow drift is not missed.
_MOST_REUSES = 3
_USELESS_SCALE, _CUT = 0.1, 0.03  # After such a fit, or such a jump in the camera's mean, start afresh.
_NEARLY_ALL = 0.93  # With fewer pairs explained by gains, the rest may be the colours that show a new saturation.
_INLIER_LOSS = 0.04  # Or when this share of the pairs stops fitting: a new saturation moves only the colourful few.


def fit_response(pairs: Pairs, local: bool, start: Response | None, prior: Prior | None = None) -> Response:
    """`start` is the last frame's. It saves steps, and is dropped unless it turns out to be nearly right."""
    regression = Regression(pairs, local, prior)
    if start is not None and start.scale < _USELESS_SCALE and np.abs(start.seen - regression.seen).max() < _CUT:
        if start.reused < _MOST_REUSES and regression.still_fits(start):
            return start._replace(reused=start.reused + 1)
        parameters = start.parameters
        for _ in range(_WARM_STEPS):
            parameters, scale, settled = regression.step(parameters, LEAST_SCALE)
            if not 0.6 < scale / start.scale < 1.6 or regression.inliers < start.inliers - _INLIER_LOSS:
                break
            if settled:
                return regression.response(parameters, scale, start.inliers)

    parameters = regression.plain_gains()
    if prior and (refined := _from_gains(regression, parameters)):
        return refined
    # Nothing is called an outlier until the response has had a chance to explain it. A local fit takes longer, and
    # lets the field go first: the shape would otherwise explain two lights by the colours that they fall on.
    for step in range(_LOCAL_STEPS if local else _STEPS):
        least_scale = LEAST_SCALE * (1 + (16 * 0.7**step if local else 4 * 0.5**step))
        stiffness = 1 + 1e4 * 0.3**step if local else 1
        parameters, scale, _ = regression.step(parameters, least_scale, stiffness)
    return regression.response(parameters, scale, 0)


def _from_gains(regression: Regression, parameters: Array) -> Response | None:
    """Between two views, a camera has mostly changed its gains at most. If so, a step or two finish the fit."""
    for _ in range(_WARM_STEPS):
        parameters, _, settled = regression.step(parameters, 2 * LEAST_SCALE)
        if regression.inliers < _NEARLY_ALL:
            return None
        if settled:
            return regression.response(parameters, regression.scale_of(parameters), 0)
    return None


def inverse_response(coefficients: Array) -> Array:
    """The coefficients of the response that best undoes this one, on greys and on colours that are not too vivid."""
    colours = _sample_colours()
    return _fitted(apply_response(coefficients, colours), colours, coefficients)


def inverse_field(inverse: Array, field: Array) -> Array:
    """The field that goes with an `inverse` response. It too acts after its response, so it is exact for mid grey."""
    places = np.indices((16, 16), np.float32).reshape(2, -1) / 15
    shares, grey = node_shares(places, LOCAL_NODES).T, np.full((3, places.shape[1]), 0.5, np.float32)
    lit = grey * (1 + shares @ field.reshape(-1, 3)).T.clip(0.1, 1.9).astype(np.float32)
    wanted = (apply_response(inverse, grey) / np.maximum(apply_response(inverse, lit), 1e-3)).T - 1
    return np.asarray(np.linalg.lstsq(shares, wanted, rcond=1e-3)[0].reshape(field.shape), np.float32)


def response_of_curves(before: Array, after: Array, like: Array) -> Array:
    """Each is (3, levels), in rising order. The shoulder starts as that of the response `like`."""
    colours = _sample_colours()
    sources = np.array([np.interp(*each) for each in zip(colours, after, before, strict=True)], np.float32)
    return _fitted(sources, colours, like)


def _sample_colours() -> Array:
    chroma = np.indices((3, 3, 3)).reshape(3, 1, -1) - 1
    return (np.linspace(0.06, 0.94, 12)[:, None] * (1 + 0.25 * chroma)).reshape(3, -1).astype(np.float32)


def _fitted(sources: Array, colours: Array, like: Array) -> Array:
    weights = np.where(((sources > 0) & (sources < 0.99) & (colours < 1)).all(axis=0), 1, 1e-6).astype(np.float32)
    pairs = Pairs(sources.clip(0, 1), colours.clip(0, 1), weights, np.full((2, len(weights)), 0.5, np.float32))
    prior = as_parameters(NEUTRAL)
    prior[SHOULDER] = as_parameters(like)[SHOULDER]
    return fit_response(pairs, False, None, Prior(prior)).coefficients
