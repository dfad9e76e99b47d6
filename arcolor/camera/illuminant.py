"""Estimates the light from one frame alone.

The colour is shades of grey with p = 4 (Finlayson and Trezzi 2004). A frame cannot tell a red light from a red wall, so
the estimate is shaped by what lights usually are.
"""

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.response import as_coefficients
from arcolor.kernels.response import BLACK, GAINS, LUMA, SHAPE, SHOULDER, apply_response, to_light, unshouldered

# Below this value in sRGB, a frame is noise.
_DARK = 0.04
_AMBER = np.array([0.849, -0.151, -1.451])  # Lights differ mostly from blue to amber. It has no luma.
_USUAL_AMBER, _DOUBT = 0.03, 0.05  # Scenes are a little warm, and a small cast is probably theirs.
# Only this share of a green or magenta cast is believed, since lights vary far less that way than leaves and walls do.
_TINT = 0.4
# A cast is multiplied by this, since highlights wash out and so understate it.
_BOOST = 1.7
# A cast is eased towards this size, in log gains. A stronger one is more likely the scene's own colour.
_STRONGEST = 0.6
_USUAL_LEVEL, _LEVEL = 0.52, 0.35  # Cameras expose for this RMS. How far a departure is followed.
# With nothing to measure it from, the camera's curve is taken to roll off by this much.
_SHOULDER = 0.4
_WHITE = 0.9309  # In sRGB: the linear 0.85 of paper.
_HIGHEST_BLACK = 0.12  # A frame with nothing darker has nothing black in it.
# A picture is black and white if its channels differ by less than the first, in sRGB, while it has the deviation of the
# second.
_NO_COLOUR, _SOME_CONTRAST = 0.004, 0.03
# A first frame whose mean is between these, in sRGB, is from a camera that has already found its exposure.
_WELL_EXPOSED = 0.25, 0.8


def estimate_light(thumbnail: Array) -> Array | None:
    """A response's coefficients, of gains alone. None for a frame with no sound pixel."""
    if not thumbnail[..., 3].any():
        return None
    return as_coefficients(_shape_of_light(*_powers(thumbnail)))


def estimated_white(thumbnail: Array) -> Array:
    """The sRGB that the estimate gives paper."""
    return apply_response(as_coefficients(_shape_of_light(*_powers(thumbnail))), np.full((3, 1), _WHITE, np.float32))[
        :, 0
    ]


def suggested_gains(thumbnail: Array) -> Array:
    """The logarithms of the light in each channel, if all scenes were alike."""
    return np.asarray(np.log(_powers(thumbnail)[0] + _DARK**2))


def from_white(thumbnail: Array, white: Array) -> Array:
    """The response that shows paper as this colour, and black as the frame's darkest things."""
    parameters = np.zeros(SHAPE)
    parameters[SHOULDER], parameters[BLACK] = _SHOULDER, _black_level(thumbnail, min(_HIGHEST_BLACK, white.min() / 2))
    above_black = (white.clip(0.01, 1) - parameters[BLACK]) / (1 - parameters[BLACK])
    shown, rendered = (unshouldered(to_light(each), _SHOULDER) for each in (above_black, np.full(3, _WHITE)))
    parameters[GAINS] = np.log(shown / rendered)
    return as_coefficients(parameters)


def is_monochrome(thumbnail: Array) -> bool:
    """As an infrared camera's frames are. A blank one shows nothing either way."""
    cells = thumbnail[::2, ::2]
    colour = max(np.abs(cells[..., 0] - cells[..., 1]).max(), np.abs(cells[..., 2] - cells[..., 1]).max())
    return bool(colour < _NO_COLOUR and cells[..., 1].std() > _SOME_CONTRAST)


def settling_frames(level: float) -> int:
    """How long a camera must hold steady to have settled. If its picture is far off, it may only be slow to start."""
    return 8 if _WELL_EXPOSED[0] < level < _WELL_EXPOSED[1] else 45


def _black_level(thumbnail: Array, highest: float) -> float:
    """Flare and the camera's own curve keep its darkest pixels above zero."""
    seen = thumbnail[thumbnail[..., 3] > 0.5, :3] @ LUMA
    return min(float(np.quantile(seen, 0.002)), highest) if len(seen) else 0.0


def _powers(thumbnail: Array) -> tuple[Array, Array]:
    """The means of each channel's second and fourth powers."""
    cells = thumbnail.reshape(-1, 4)
    squares, weights = cells[:, :3] ** 2, cells[:, 3] / max(cells[:, 3].sum(), 1e-6)
    return weights @ squares, weights @ squares**2


def _shape_of_light(squares: Array, fourth_powers: Array) -> Array:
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
