"""RGB primaries: their matrices, the names and codes that files give them, and pictures converted between them."""

import functools
from collections.abc import Sequence

import cv2
import numpy as np

from arcolor.media.picture import Array, Picture, white

Primaries = tuple[float, ...]
"""x and y of red, green, blue and white."""

_D65, _ACES_WHITE = (0.3127, 0.3290), (0.32168, 0.33767)
REC_709 = (0.64, 0.33, 0.30, 0.60, 0.15, 0.06, *_D65)
_P3, _REC_2020 = (0.68, 0.32, 0.265, 0.69, 0.15, 0.06), (0.708, 0.292, 0.17, 0.797, 0.131, 0.046, *_D65)
_XYZ = (1, 0, 0, 1, 0, 0)
# By their codes in ITU-T H.273. Those of standard definition are near enough to Rec. 709, as players take them.
WIDE: dict[int, Primaries] = {9: _REC_2020, 11: (*_P3, 0.314, 0.351), 12: (*_P3, *_D65)}
HDR_TRANSFERS = {16: "PQ", 18: "HLG"}
# The linear spaces that the Color Interop Forum names.
INTEROP: dict[str, Primaries] = {
    "lin_rec709_scene": REC_709,
    "lin_ap1_scene": (0.713, 0.293, 0.165, 0.830, 0.128, 0.044, *_ACES_WHITE),
    "lin_ap0_scene": (0.7347, 0.2653, 0, 1, 0.0001, -0.077, *_ACES_WHITE),
    "lin_p3d65_scene": WIDE[12],
    "lin_rec2020_scene": _REC_2020,
    "lin_adobergb_scene": (0.64, 0.33, 0.21, 0.71, 0.15, 0.06, *_D65),
    "lin_ciexyzd65_scene": (*_XYZ, 1 / 3, 1 / 3),
}
_BRADFORD = np.array([[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]])


def to_xyz(primaries: Sequence[float]) -> Array:
    x, y = np.reshape(primaries, (4, 2)).T
    columns = np.array([x, y, 1 - x - y])
    scaled: Array = columns[:, :3] * np.linalg.lstsq(columns[:, :3], columns[:, 3] / y[3], rcond=None)[0]
    return scaled


def converted(picture: Picture, source: Sequence[float], target: Primaries) -> Picture:
    """White stays white, by Bradford's adaptation. Integers keep sRGB's curve, and are clipped to the new gamut."""
    if np.allclose(source, target, atol=1e-4):
        return picture
    theirs, ours = to_xyz(source), to_xyz(target)
    if not np.allclose(source[:6], _XYZ):  # Which has no white, and is taken as it is.
        gains = (_BRADFORD @ ours.sum(axis=1)) / (_BRADFORD @ theirs.sum(axis=1))
        theirs = np.linalg.inv(_BRADFORD) @ np.diag(gains) @ _BRADFORD @ theirs
    light = picture.linearised()
    pixels = np.array(light.pixels)
    pixels[..., :3] = cv2.transform(np.ascontiguousarray(pixels[..., :3]), np.linalg.solve(ours, theirs))
    if picture.linear:
        return light._replace(pixels=pixels)
    encoded = _encoding(picture.pixels.dtype.type).take(np.rint(65535 * np.sqrt(pixels.clip(0, 1))).astype(np.uint16))
    encoded[..., 3:] = np.rint(pixels[..., 3:] * white(encoded))
    return Picture(encoded)


@functools.cache
def _encoding(dtype: type[np.integer]) -> Array:
    """From the square root of light, in 16 bits."""
    light = np.linspace(0, 1, 65536) ** 2
    srgb = np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)
    return np.asarray(np.rint(srgb * np.iinfo(dtype).max), dtype)
