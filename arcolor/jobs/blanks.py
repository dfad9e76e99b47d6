"""Frames that say nothing about colour: those that are black or white, as in a slate or at the end of a fade."""

from collections.abc import Sequence

import numpy as np

from arcolor.arrays import Array
from arcolor.media.picture import white

# In sRGB: how far nearly all of a frame may be from black or from white to be blank, and from where it is a picture.
_BLANK, _PICTURE = 0.03, 0.1
_FADED = 0.5  # A frame with less than this share of the clip's usual contrast is on its way to a blank.


def substance(pixels: Array, headroom: float) -> float:
    """From 0 for a blank frame to 1 for a picture."""
    levels = _levels(pixels) * headroom ** (1 / 2.2)
    darkest, brightest = np.quantile(levels.min(axis=1), 0.02), np.quantile(levels.max(axis=1), 0.98)
    return float(np.interp(min(brightest, 1 - darkest if headroom == 1 else 1), (_BLANK, _PICTURE), (0, 1)))


def telling(samples: Sequence[Array], headroom: float) -> list[Array]:
    """Of the pixels of several frames, those that show the clip's colours. If none does, all of them."""
    pictures = [each for each in samples if substance(each, headroom) == 1] or list(samples)
    contrasts = [_levels(each).mean(axis=1).std() for each in pictures]
    return [
        each for each, contrast in zip(pictures, contrasts, strict=True) if contrast >= _FADED * np.median(contrasts)
    ]


def _levels(pixels: Array) -> Array:
    some = pixels[:: len(pixels) // 64 + 1, :: pixels.shape[1] // 64 + 1] if pixels.ndim == 3 else pixels
    return np.asarray(some[..., :3].reshape(-1, 3) / white(pixels))
