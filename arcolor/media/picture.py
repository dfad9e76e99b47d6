"""A decoded picture, and the few conversions that bring a file's pixels to what the compositor takes."""

from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np

from arcolor.arrays import Array, Size
from arcolor.errors import MediaError
from arcolor.media.colour import curves
from arcolor.media.colour.spaces import SDR, Space

# A picture may have this many pixels a side, which is what most GPUs allow a texture.
LARGEST = 16384


class Reading(NamedTuple):
    """How a file is to be read."""

    largest: int = LARGEST
    """A picture with a longer side is refused before it is decoded."""
    layer: str | None = None
    """Of an EXR file."""
    matte: bool = False
    """Its values are coverage, to which no colour profile applies."""
    space: Space = SDR
    """To convert its colours to."""
    named: str | None = None
    """Its colour space, by OpenColorIO's name, whatever the file says."""
    view: str | None = None
    """OpenColorIO's view transform, for a linear picture."""
    config: str | None = None
    """OpenColorIO's."""
    is_render: bool = False
    """Or one of its passes. No frame of it may be missing."""
    quick: bool = False
    """A video's levels may be two off."""

    @property
    def ignores_profile(self) -> bool:
        return self.matte or bool(self.named)

    def check_size(self, path: Path, width: int, height: int) -> None:
        if max(width, height) > self.largest:
            raise MediaError(f"{path} is {width}x{height}, but the limit is {self.largest} pixels a side.")


class Picture(NamedTuple):
    pixels: Array
    """(height, width, 3 or 4), upright, in RGB order. Integers are under sRGB's curve, and floats are light."""
    premultiplied: bool = False
    stored: Any = None
    """Of a video's frame, the `planes.Stored` that it was converted from."""

    @property
    def size(self) -> Size:
        return self.pixels.shape[1], self.pixels.shape[0]

    @property
    def linear(self) -> bool:
        return bool(self.pixels.dtype.kind == "f")

    @property
    def is_deep(self) -> bool:
        return bool(self.pixels.dtype != np.uint8)

    @property
    def has_alpha(self) -> bool:
        return bool(self.pixels.shape[2] == 4)

    def is_opaque(self) -> bool:
        return not self.has_alpha or bool(self.pixels[..., 3].min() >= white(self.pixels))

    def matte(self, by_alpha: bool) -> Array:
        """(height, width): its alpha or its grey."""
        if by_alpha and self.has_alpha:
            return self.pixels[..., 3]
        colours = self.pixels[..., :3]
        return cv2.cvtColor(colours.astype(np.float32) if self.linear else colours, cv2.COLOR_RGB2GRAY)

    def linearised(self) -> "Picture":
        if self.linear:
            return self
        top = white(self.pixels)
        straight = self.pixels
        if self.premultiplied and self.has_alpha:
            straight = as_integers(_unpremultiplied(straight / np.float32(top)), straight.dtype)
        linear = curves.decoded(straight)
        linear[..., 3:] = straight[..., 3:] / top
        return Picture(linear)

    def resized(self, size: Size) -> "Picture":
        """Premultiplied, so that colours under transparent pixels do not bleed out."""
        pixels = self.pixels.astype(np.float32)
        if self.has_alpha and not self.premultiplied:
            pixels[..., :3] *= pixels[..., 3:] / white(self.pixels)
        shrinking = size[0] <= self.size[0] and size[1] <= self.size[1]
        filtering = cv2.INTER_AREA if shrinking else cv2.INTER_LINEAR
        scaled = np.atleast_3d(cv2.resize(pixels, size, interpolation=filtering))
        return Picture(scaled if self.linear else np.rint(scaled).astype(self.pixels.dtype), self.has_alpha)


class Plate(NamedTuple):
    """What a result was made from. Where the result is still `shown`, the file's own values are written."""

    picture: Picture
    shown: Array

    def changes(self, result: Array) -> Array:
        """(height, width) bytes, which are 0 where nothing has changed."""
        shown = as_integers(self.shown[..., :3], result.dtype)
        return cv2.cvtColor(cv2.compare(result[..., :3], shown, cv2.CMP_NE), cv2.COLOR_RGB2GRAY)


def white(pixels: Array) -> int:
    return 1 if pixels.dtype.kind == "f" else int(np.iinfo(pixels.dtype).max)


def as_integers(pixels: Array, dtype: Any) -> Array:
    """The same values, at another depth."""
    if pixels.dtype == dtype:
        return pixels
    top = np.iinfo(dtype).max
    scaled: Array = np.rint(np.clip(pixels * np.float32(top / white(pixels)), 0, top)).astype(dtype)
    return scaled


def _unpremultiplied(pixels: Array) -> Array:
    return np.dstack([pixels[..., :3] / np.maximum(pixels[..., 3:], 1e-9), pixels[..., 3]])


def letterboxed(pixels: Array, size: Size) -> Array:
    """Scaled to fit inside `size`, in its own shape, with zeros around it."""
    height, width = pixels.shape[:2]
    if (width, height) == size:
        return pixels
    zoom = min(size[0] / width, size[1] / height)
    width, height = max(round(width * zoom), 1), max(round(height * zoom), 1)
    left, top = (size[0] - width) // 2, (size[1] - height) // 2
    scaled = cv2.resize(pixels, (width, height), interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_LINEAR)
    fitted = np.zeros((size[1], size[0], *pixels.shape[2:]), pixels.dtype)
    fitted[top : top + height, left : left + width] = scaled.reshape(height, width, *pixels.shape[2:])
    return fitted


def from_opencv(pixels: Array) -> Array:
    """Grey or BGR, with or without alpha, as RGB(A)."""
    pixels = np.atleast_3d(pixels)
    return pixels.take({1: [0, 0, 0], 2: [0, 0, 0, 1], 3: [2, 1, 0], 4: [2, 1, 0, 3]}[pixels.shape[2]], axis=2)


def upright(pixels: Array, orientation: int) -> Array:
    """EXIF numbers the four flips, and then the same four of the transposed picture."""
    if orientation not in range(2, 9):
        return pixels
    turned = pixels.swapaxes(0, 1) if orientation > 4 else pixels
    return turned[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]
