"""A thumbnail, prepared for registration. Coordinates run from -1 to 1 along its longer side, about its middle."""

import functools

import numpy as np

from arcolor.arrays import Array, Size
from arcolor.camera.response import LUMA, USUAL_SHOULDER, to_light, unshouldered

# A patch has this many of a level's pixels a side. Smaller ones are more easily mistaken, and larger ones more often
# straddle a moving thing.
PATCH = 8
SMALLEST = 2 * PATCH  # Of a thumbnail's sides.
LEAST_TEXTURE, _RELATIVE_TEXTURE = 0.002, 0.004  # A patch with less deviation is flat: this, and this of its mean.
_BARE = 0.1  # A view with texture in less of it shows nothing.
# A pixel whose green is above this, in sRGB, counts as blown out.
_CLIPPED = 0.96
_BLANK = 0.04  # In sRGB. A view whose mean is this near to black or to white shows only noise.
_LUMA_ALONE = np.append(LUMA, np.float32(0))


class Level:
    """A picture, to be read between its pixels. Any channels are along the last axis."""

    def __init__(self, pixels: Array, scale: float) -> None:
        self.pixels, self.scale = pixels, scale
        """`scale` is pixels to a unit."""
        self.height, self.width = pixels.shape[:2]
        self._flat = pixels.reshape(-1, *pixels.shape[2:])
        self._middle = np.array([[self.width - 1], [self.height - 1]], np.float32) / 2

    def points(self, x: Array, y: Array) -> Array:
        """(3, n) homogeneous coordinates of pixels."""
        places = (np.array([x.ravel(), y.ravel()]) - self._middle) / self.scale
        return np.vstack([places, np.ones(x.size)]).astype(np.float32)

    def read(self, points: Array) -> tuple[Array, Array]:
        """The values at homogeneous `points`, and whether each is inside the picture."""
        places = points[:2] * (self.scale / np.maximum(points[2], 1e-6)) + self._middle
        held = np.minimum(np.maximum(places, 0), 2 * self._middle - np.float32(1e-3))
        (x, y), outside = held.astype(np.int32), np.abs(places - held)
        across, down = (held - np.floor(held)).reshape(2, -1, *[1] * (self._flat.ndim - 1))
        first = y * self.width + x
        a, b, c, d = (self._flat[offset:].take(first, axis=0) for offset in (0, 1, self.width, self.width + 1))
        a += (b - a) * across
        c += (d - c) * across
        return a + (c - a) * down, outside[0] + outside[1] < 0.6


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
        fine = thumbnail @ _LUMA_ALONE
        self.level = float(fine.mean())
        fine = _blurred(fine)
        if thumbnail[..., 3].min() < 0.5:  # It spreads to every patch that touches it.
            fine = np.where(_blurred(thumbnail[..., 3]) > 0.9, fine, np.nan)
        sound = np.nan_to_num(fine, nan=self.level) if np.isnan(fine).any() else fine
        coarse = _resampling(height, height // 2, 2) @ sound @ _resampling(width, width // 2, 2).T
        self.levels = Level(_blurred(coarse), scale / 2), Level(fine, scale)
        """Of lightness: coarse, then fine. The fine one is NaN where it is hidden."""

    @functools.cached_property
    def textured(self) -> float:
        """The share of it that has texture to track."""
        patches = self.levels[1].pixels[cut_up(self.colour.width, self.colour.height)]
        return float(np.mean(texture_of(patches)[1] > 2 * least_texture(patches)))

    @property
    def is_bare(self) -> bool:
        return self.textured <= _BARE

    @property
    def is_blank(self) -> bool:
        """As when the lens is covered."""
        return not _BLANK < self.level < 1 - _BLANK

    @functools.cached_property
    def clipped(self) -> float:
        """The share of it that is blown out."""
        return float(np.mean(self.colour.pixels[..., 1] > _CLIPPED))

    def toned_like(self, other: "View") -> "View":
        """With the other's distribution in each channel."""
        pixels = self.colour.pixels.copy()
        for channel, (ours, theirs) in enumerate(zip(self._quantiles, other._quantiles, strict=True)):
            pixels[..., channel] = np.interp(pixels[..., channel], ours, theirs)
        return View(pixels)

    def gain_over(self, other: "View") -> float:
        """The least factor on the other's light that would blow out as much. It needs nothing to be in place."""
        threshold = np.quantile(other.colour.pixels[..., 1], 1 - self.clipped)
        ours, theirs = unshouldered(to_light(np.array([_CLIPPED, threshold])), USUAL_SHOULDER / 2)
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


def texture_of(patches: Array) -> tuple[Array, Array]:
    """What is left of each without its mean and slope, and the deviation of that."""
    texture = patches @ detrending()
    return texture, np.sqrt(np.einsum("ij,ij->i", texture, texture) / PATCH**2 + 1e-9)


def least_texture(patches: Array) -> Array:
    least: Array = LEAST_TEXTURE + _RELATIVE_TEXTURE * patches[:, PATCH * (PATCH + 1) // 2]
    return least


@functools.cache
def detrending() -> Array:
    plane = np.vstack([np.indices((PATCH, PATCH)).reshape(2, -1), np.ones(PATCH**2)]).T
    return np.asarray(np.eye(PATCH**2) - plane @ np.linalg.pinv(plane), np.float32)


def detail_of(pixels: Array) -> Array:
    """Fine detail, at much the same contrast wherever there is some."""
    detail = pixels - _blurred(_blurred(pixels))
    evened: Array = detail / np.sqrt(_blurred(_blurred(detail * detail)) + LEAST_TEXTURE**2)
    return evened


def _blurred(pixels: Array) -> Array:
    blurred: Array = _binomial(pixels.shape[0]) @ pixels @ _binomial(pixels.shape[1]).T
    return blurred


@functools.lru_cache(maxsize=16)
def cut_up(width: int, height: int) -> tuple[Array, Array]:
    """The y and x of each patch's pixels."""
    row, column, y, x = np.indices((height // PATCH, width // PATCH, PATCH, PATCH)).reshape(4, -1, PATCH**2)
    return height % PATCH // 2 + row * PATCH + y, width % PATCH // 2 + column * PATCH + x


@functools.lru_cache(maxsize=16)
def _binomial(side: int) -> Array:
    weights = 2 * np.eye(side) + np.eye(side, k=1) + np.eye(side, k=-1)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True), np.float32)


@functools.lru_cache(maxsize=16)
def _resampling(old: int, new: int, ratio: float) -> Array:
    """A tent filter, which keeps the middle in the middle."""
    centres = ratio * (np.arange(new) - (new - 1) / 2) + (old - 1) / 2
    weights = np.maximum(max(ratio + 1, 2) / 2 - np.abs(np.arange(old) - centres[:, None]), 0)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True), np.float32)
