"""Evaluates a camera's response, which is what it does to the colours of a neutral camera.

The response is shaped like a camera, so that it carries on sensibly beyond the colours that it was fitted to:

    undo a shoulder -> mix and gain -> redo the shoulder -> tone curve -> saturation -> black and white levels

A quadratic is added for what that misses. Colours are sRGB in float32, with the channels along the first axis.
shaders/compositor/methods/maps/response.glsl evaluates the response too.
"""

import numpy as np

from arcolor.arrays import Array
from arcolor.kernels.dispatch import kernel

TOE = 0.08  # Light is x (x + TOE) / (1 + TOE): close to sRGB, with a square root for its inverse.
LUMA = np.array([0.299, 0.587, 0.114], np.float32)

# Where the shape's parameters are. The gains are logarithms, and all but the shoulder are 0 for a neutral camera.
GAINS, MIXES, SHOULDER, CONTRAST, LIFT, SATURATION, BLACK, WHITE = slice(0, 3), slice(3, 9), *range(9, 15)
SHAPE, TERMS = 15, 6  # How many parameters the shape has, and the quadratic for each channel.
OTHERS = np.array([[1, 2], [0, 2], [0, 1]])  # The channels that each one mixes in.
_NEWTON_STEPS, _NUDGE, _DAMPING = 8, 1e-3, 1e-3
_CONVERGED, _FOUND = 5e-4, 0.004  # These are the residuals at which a search stops, and at which it has succeeded.


@kernel
def apply_response(coefficients: Array, srgb: Array, /) -> Array:
    """Returns what a response of (9, 4) coefficients makes of the colours, without clipping them."""
    srgb = srgb.astype(np.float32)
    colours = shape(coefficients[:3, :3], coefficients[: SHAPE - SHOULDER, 3], to_light(srgb))
    return np.asarray(colours + coefficients[3:, :3].T.astype(np.float32) @ quadratic_terms(srgb))


@kernel
def undo_response(coefficients: Array, srgb: Array, /) -> tuple[Array, Array]:
    """Returns the colours that a response turns into these, by Newton's method, and whether each one was found."""
    colours, identity = srgb.astype(np.float32), np.eye(3, dtype=np.float32)
    for _ in range(_NEWTON_STEPS):
        shown = apply_response(coefficients, colours)
        residuals = srgb - shown
        is_open = np.abs(residuals).max(axis=0) >= _CONVERGED
        if not is_open.any():
            break
        nudged = np.array([apply_response(coefficients, colours - _NUDGE * axis[:, None]) for axis in identity])
        transposed = ((shown - nudged) / _NUDGE).transpose(2, 0, 1)[is_open]
        normal = transposed @ transposed.transpose(0, 2, 1) + _DAMPING * identity
        steps = np.linalg.solve(normal, transposed @ residuals.T[is_open, :, None])[..., 0].T
        colours[:, is_open] = (colours[:, is_open] + steps).clip(0, 1)
    return colours, np.abs(residuals).max(axis=0) < _FOUND


def shape(matrix: Array, curves: Array, light: Array, jacobian: Array | None = None) -> Array:
    """Applies the camera-shaped part of a response. `curves` are the parameters from the shoulder to the white level.

    The derivatives by the shape's parameters go into the first columns of `jacobian`, as (channel, column, colour).
    """
    shoulder, contrast, lift, saturation, black, white = curves.tolist()
    matrix = matrix.astype(np.float32)

    scene = unshouldered(light, shoulder)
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
    by_mixes = (by_exposed * matrix.sum(axis=1, keepdims=True))[:, None] * (scene[OTHERS] - scene[:, None])
    jacobian[:, GAINS] = spread[:, :, None] * (by_exposed * exposed)
    jacobian[:, MIXES] = spread.repeat(2, axis=1)[:, :, None] * by_mixes.reshape(6, -1)
    jacobian[:, SHOULDER] = spread @ (by_exposed * (matrix @ (scene * scene)) - by_shown * shown * shown)
    jacobian[:, CONTRAST] = spread @ (midtones * side)
    jacobian[:, LIFT] = spread @ midtones
    jacobian[:, SATURATION] = span * chroma
    jacobian[:, BLACK] = 1 - saturated
    jacobian[:, WHITE] = saturated
    return colours


def to_light(srgb: Array) -> Array:
    return srgb * (srgb + TOE) / (1 + TOE)


def unshouldered(light: Array, shoulder: float) -> Array:
    return light / (1 - shoulder * light)


def colour_matrix(parameters: Array) -> Array:
    """Returns the gains times a mix of the channels that keeps greys grey."""
    a, b, c, d, e, f = parameters[MIXES].tolist()
    mixing = np.array([[1 - a - b, a, b], [c, 1 - c - d, d], [e, f, 1 - e - f]])
    return np.asarray(np.exp(parameters[GAINS])[:, None] * mixing)


def quadratic_terms(srgb: Array) -> Array:
    luma, red, blue = LUMA @ srgb, srgb[0] - srgb[1], srgb[2] - srgb[1]
    return np.array([luma * (1 - luma), red * (luma - 0.5), blue * (luma - 0.5), red * red, blue * blue, red * blue])
