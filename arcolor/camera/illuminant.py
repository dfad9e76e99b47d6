"""Estimates the light from one frame alone.

The colour is shades of grey with p = 4 (Finlayson and Trezzi 2004). A frame cannot tell a red light from a red wall, so
the estimate is shaped by what lights usually are.
"""

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.response import GAINS, LUMA, SHAPE, SHOULDER

_DARK = 0.04  # Below this a frame is noise.
_AMBER = np.array([0.849, -0.151, -1.451])  # Lights differ mostly from blue to amber. It has no luma.
_USUAL_AMBER, _DOUBT = 0.03, 0.05  # Scenes are a little warm, and a small cast is probably theirs.
_TINT = 0.4  # How far green or magenta is believed.
_BOOST = 1.7  # Highlights wash out, so they understate a cast.
_STRONGEST = 0.6
_USUAL_LEVEL, _LEVEL = 0.52, 0.35  # Cameras expose for this RMS. How far a departure is followed.
_SHOULDER = 0.4


def estimate_light(squares: Array, fourth_powers: Array) -> Array:
    """A response's shape, of gains alone, from the means of the stored values' powers in each channel."""
    tone = np.log(fourth_powers + _DARK**4) / 4
    tone -= tone @ LUMA
    amber = tone @ _AMBER / (_AMBER @ _AMBER)
    tint = tone - amber * _AMBER
    amber -= _USUAL_AMBER
    amber *= amber**2 / (amber**2 + _DOUBT**2)
    colour = _BOOST * (amber * _AMBER + _TINT * tint)
    size = np.linalg.norm(colour) / _STRONGEST + 1e-3
    level = np.sqrt(squares @ LUMA + _DARK**2)

    parameters = np.zeros(SHAPE)
    parameters[GAINS] = 2 * (colour * np.tanh(size) / size + _LEVEL * np.log(level / _USUAL_LEVEL))
    parameters[SHOULDER] = _SHOULDER
    return parameters
