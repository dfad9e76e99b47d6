"""A thumbnail, prepared for registration. Coordinates run from -1 to 1 along its longer side, about its middle."""

import functools
from typing import NamedTuple

import numpy as np

from arcolor.arrays import Array, Size
from arcolor.camera.response import USUAL_SHOULDER
from arcolor.kernels.lightness import lightness_pyramid
from arcolor.kernels.patches import CLIPPED, PATCH, cut_patches, deviation_of
from arcolor.kernels.response import to_light, unshouldered

SMALLEST = 2 * PATCH  # Of a thumbnail's sides.
_BARE = 0.1  # A view with texture in less of it shows nothing.
_BLANK = 0.04  # In sRGB. A view whose mean is this near to black or to white shows only noise.
# Amplified noise is darker than this in sRGB. Unlike a dim scene, it averages to less than this contrast.
_AMPLIFIED, _LEAST_CONTRAST = 0.25, 0.2


class Level(NamedTuple):
    """A picture, with any channels along its last axis."""

    pixels: Array
    scale: float
    """The number of pixels in one unit of the coordinates."""

    @property
    def height(self) -> int:
        return len(self.pixels)

    @property
    def width(self) -> int:
        return len(self.pixels[0])


class View:
    """A thumbnail: (height, width, 4) of sRGB, and of the share of each pixel that is neither hidden nor broken."""

    def __init__(self, thumbnail: Array, size: Size | None = None) -> None:
        if size and size != thumbnail.shape[1::-1]:
            across, down = (
                _resampling(old, new, old / new) for old, new in zip(thumbnail.shape[1::-1], size, strict=True)
            )
            thumbnail = np.ascontiguousarray((down @ thumbnail.transpose(2, 0, 1) @ across.T).transpose(1, 2, 0))
        height, width = thumbnail.shape[:2]
        scale = max(width, height) / 2
        self.colour = Level(thumbnail, scale)
        coarse, fine, self.level = lightness_pyramid(thumbnail)
        self.levels = Level(coarse, scale / 2), Level(fine, scale)
        """Of lightness: coarse, then fine. The fine one is NaN where it is hidden."""

    @functools.cached_property
    def textured(self) -> float:
        """The share of it that has texture to track."""
        textures, _, least, _ = cut_patches(self.levels[1].pixels)
        return float(np.mean(deviation_of(textures) > 2 * least))

    @property
    def is_bare(self) -> bool:
        return self.textured <= _BARE

    @property
    def is_blank(self) -> bool:
        """Whether it shows only noise, as when the lens is covered. A webcam then turns its gain up."""
        is_featureless = self.level < _AMPLIFIED and self.levels[0].pixels.std() < _LEAST_CONTRAST * self.level
        return is_featureless or not _BLANK < self.level < 1 - _BLANK

    @functools.cached_property
    def clipped(self) -> float:
        """The share of it that is blown out."""
        return float(np.mean(self.colour.pixels[..., 1] > CLIPPED))

    def toned_like(self, other: "View") -> "View":
        """With the other's distribution in each channel."""
        pixels = self.colour.pixels.copy()
        for channel, (ours, theirs) in enumerate(zip(self._quantiles, other._quantiles, strict=True)):
            pixels[..., channel] = np.interp(pixels[..., channel], ours, theirs)
        return View(pixels)

    def gain_over(self, other: "View") -> float:
        """The least factor on the other's light that would blow out as much. It needs nothing to be in place."""
        threshold = np.quantile(other.colour.pixels[..., 1], 1 - self.clipped)
        ours, theirs = unshouldered(to_light(np.array([CLIPPED, threshold])), USUAL_SHOULDER / 2)
        return float(ours / max(theirs, 0.02))

    @functools.cached_property
    def _quantiles(self) -> Array:
        ordered = np.sort(self.colour.pixels[::2, ::2, :3].reshape(-1, 3).T)
        return np.asarray(ordered[:, np.linspace(0, ordered.shape[1] - 1, 64).astype(int)])

    def difference(self, other: "View") -> float:
        """The median difference of their colours, seen very blurred and at the best shift."""
        ours, theirs = (View._blotches(each.colour.pixels) for each in (self, other))
        reach = min(ours.shape[1:]) // 4
        middle = ours[:, reach:-reach, reach:-reach]
        shifted = np.lib.stride_tricks.sliding_window_view(theirs, middle.shape)[0]
        return float(np.median(np.abs(shifted - middle).max(axis=2), axis=(2, 3)).min())

    @staticmethod
    def _blotches(thumbnail: Array) -> Array:
        down, across = (_resampling(side, side // 4, 4) for side in thumbnail.shape[:2])
        blotches: Array = down @ thumbnail.transpose(2, 0, 1)[:3] @ across.T
        return blotches


@functools.lru_cache(maxsize=16)
def _resampling(old: int, new: int, ratio: float) -> Array:
    """A tent filter, which keeps the middle in the middle."""
    centres = ratio * (np.arange(new) - (new - 1) / 2) + (old - 1) / 2
    weights = np.maximum(max(ratio + 1, 2) / 2 - np.abs(np.arange(old) - centres[:, None]), 0)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True), np.float32)
