"""Packs a camera's response as parameters to fit, or as coefficients to apply, and describes its field of gains.

kernels/response.py has the model.
"""

import numpy as np

from arcolor.arrays import Array, Size
from arcolor.kernels.response import LUMA, OTHERS, SATURATION, SHAPE, SHOULDER, TERMS, colour_matrix

# A local fit has this many nodes across and down. More would follow a lamp more closely, and a hand too.
LOCAL_NODES = 8, 5
NODE_WIDTH = 0.6  # Of a node's Gaussian, in node spacings.
USUAL_SHOULDER = 0.6


def as_coefficients(parameters: Array, quadratic: Array | float = 0.0) -> Array:
    """(9, 4), for the shader. `quadratic` is (terms, channels)."""
    coefficients = np.zeros((3 + TERMS, 4))
    coefficients[:3, :3] = colour_matrix(parameters)
    coefficients[3:, :3] = quadratic
    coefficients[: SHAPE - SHOULDER, 3] = parameters[SHOULDER:SHAPE]
    return coefficients


def as_parameters(coefficients: Array) -> Array:
    """The shape's parameters, and then each channel's quadratic."""
    gains = np.maximum(coefficients[:3, :3].sum(axis=1, keepdims=True), 1e-6)
    mixes = np.take_along_axis(coefficients[:3, :3], OTHERS, axis=1) / gains
    rest = coefficients[: SHAPE - SHOULDER, 3], coefficients[3:, :3].T.ravel()
    return np.concatenate([np.log(gains[:, 0]), mixes.ravel(), *rest])


def keeping_white(coefficients: Array) -> Array:
    """Returns coefficients with which the shader darkens nothing that is blown out. `apply_response` ignores that."""
    kept = coefficients.copy()
    kept[SHAPE - SHOULDER, 3] = 1
    return kept


def without_colour(coefficients: Array) -> Array:
    grey = coefficients.copy()
    grey[SATURATION - SHOULDER, 3] = -1
    grey[3:, :3] = (coefficients[3:, :3] @ LUMA)[:, None]
    return grey


def node_shares(position: Array, nodes: Size) -> Array:
    """(nodes, pairs): how much each node of the field has to say at each pair, as in the shaders' field.glsl."""
    across, down = (
        np.exp(-0.5 / NODE_WIDTH**2 * (place * (count - 1) - np.arange(count, dtype=np.float32)[:, None]) ** 2)
        for place, count in zip(position, nodes, strict=True)
    )
    shares: Array = (down / down.sum(axis=0))[:, None] * (across / across.sum(axis=0))
    return shares.reshape(-1, position.shape[1])


NEUTRAL = as_coefficients(np.eye(SHAPE)[SHOULDER] * USUAL_SHOULDER)
