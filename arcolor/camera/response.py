"""A camera's response: what it does to the colours of a neutral one.

It is shaped like a camera, so that it carries on sensibly beyond the colours that it was fitted to:

    undo a shoulder -> mix and gain -> redo the shoulder -> tone curve -> saturation -> black and white levels

plus a quadratic for what that misses, and a smooth field of gains over the frame. Colours are along the first axis.
shaders/compositor/methods/maps/response.glsl evaluates it too.
"""

import numpy as np

from arcolor.arrays import Array, Size

TOE = 0.08  # Light is x (x + TOE) / (1 + TOE): close to sRGB, with a square root for its inverse.
LUMA = np.array([0.299, 0.587, 0.114], np.float32)
# A local fit has this many nodes across and down. More would follow a lamp more closely, and a hand too.
LOCAL_NODES = 8, 5
NODE_WIDTH = 0.6  # Of a node's Gaussian, in node spacings.

# Where the shape's parameters are. The gains are logarithms, and all but the shoulder are 0 for a neutral camera.
GAINS, MIXES, SHOULDER, CONTRAST, LIFT, SATURATION, BLACK, WHITE = slice(0, 3), slice(3, 9), *range(9, 15)
SHAPE, TERMS = 15, 6  # How many parameters the shape has, and the quadratic for each channel.
USUAL_SHOULDER = 0.6
_OTHERS = np.array([[1, 2], [0, 2], [0, 1]])  # The channels that each one mixes in.


def as_coefficients(parameters: Array, quadratic: Array | float = 0.0) -> Array:
    """(9, 4), for the shader. `quadratic` is (terms, channels)."""
    coefficients = np.zeros((3 + TERMS, 4))
    coefficients[:3, :3] = np.exp(parameters[GAINS])[:, None] * mixing(parameters)
    coefficients[3:, :3] = quadratic
    coefficients[: SHAPE - SHOULDER, 3] = parameters[SHOULDER:SHAPE]
    return coefficients


def as_parameters(coefficients: Array) -> Array:
    """The shape's parameters, and then each channel's quadratic."""
    gains = np.maximum(coefficients[:3, :3].sum(axis=1, keepdims=True), 1e-6)
    mixes = np.take_along_axis(coefficients[:3, :3], _OTHERS, axis=1) / gains
    rest = coefficients[: SHAPE - SHOULDER, 3], coefficients[3:, :3].T.ravel()
    return np.concatenate([np.log(gains[:, 0]), mixes.ravel(), *rest])


def keeping_white(coefficients: Array) -> Array:
    """With which the shader darkens nothing that is blown out. `mapped` leaves that out."""
    kept = coefficients.copy()
    kept[SHAPE - SHOULDER, 3] = 1
    return kept


def without_colour(coefficients: Array) -> Array:
    grey = coefficients.copy()
    grey[SATURATION - SHOULDER, 3] = -1
    grey[3:, :3] = (coefficients[3:, :3] @ LUMA)[:, None]
    return grey


def mapped(coefficients: Array, srgb: Array) -> Array:
    """Not clipped."""
    colours: Array = shape(as_parameters(coefficients), to_light(srgb), None)
    return colours + coefficients[3:, :3].T.astype(np.float32) @ quadratic_terms(srgb)


def unmapped(coefficients: Array, srgb: Array) -> tuple[Array, Array]:
    """The colours that are mapped to these, by Newton's method, and whether each was found."""
    colours, nudges = srgb.copy(), 1e-3 * np.eye(3, dtype=np.float32)[..., None]
    for _ in range(8):
        errors = srgb - (now := mapped(coefficients, colours))
        if np.abs(errors).max() < 5e-4:
            break
        slopes = (now - np.array([mapped(coefficients, colours - nudge) for nudge in nudges])).T / 1e-3
        normal = slopes.transpose(0, 2, 1) @ slopes + 1e-3 * np.eye(3, dtype=np.float32)
        colours = (colours + np.linalg.solve(normal, slopes.transpose(0, 2, 1) @ errors.T[..., None])[..., 0].T).clip(
            0, 1
        )
    return colours, np.abs(errors).max(axis=0) < 0.004


def shape(parameters: Array, light: Array, jacobian: Array | None) -> Array:
    """The camera-shaped part of the response. Its derivatives go into the first columns of `jacobian`."""
    shoulder, contrast, lift, saturation, black, white = parameters[SHOULDER:SHAPE].tolist()
    gains = np.exp(parameters[GAINS], dtype=np.float32)[:, None]
    matrix = gains * mixing(parameters)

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
    by_mixes = (by_exposed * gains)[:, None] * (scene[_OTHERS] - scene[:, None])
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


def mixing(parameters: Array) -> Array:
    """A matrix that keeps greys grey."""
    a, b, c, d, e, f = parameters[MIXES].tolist()
    return np.array([[1 - a - b, a, b], [c, 1 - c - d, d], [e, f, 1 - e - f]], np.float32)


def quadratic_terms(srgb: Array) -> Array:
    luma, red, blue = LUMA @ srgb, srgb[0] - srgb[1], srgb[2] - srgb[1]
    return np.array([luma * (1 - luma), red * (luma - 0.5), blue * (luma - 0.5), red * red, blue * blue, red * blue])


def node_shares(position: Array, nodes: Size) -> Array:
    """(nodes, pairs): how much each node of the field has to say at each pair, as in the shaders' field.glsl."""
    across, down = (
        np.exp(-0.5 / NODE_WIDTH**2 * (place * (count - 1) - np.arange(count, dtype=np.float32)[:, None]) ** 2)
        for place, count in zip(position, nodes, strict=True)
    )
    shares: Array = (down / down.sum(axis=0))[:, None] * (across / across.sum(axis=0))
    return shares.reshape(-1, position.shape[1])


NEUTRAL = as_coefficients(np.eye(SHAPE)[SHOULDER] * USUAL_SHOULDER)
