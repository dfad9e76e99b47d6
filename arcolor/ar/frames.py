"""Checks a camera frame as the compositor does, and brings it to plain RGB."""

import cv2
import numpy as np

from arcolor.ar.estimate import SIGNATURE
from arcolor.arrays import Array, Size
from arcolor.compositor.frames.buffers import check_array
from arcolor.compositor.inputs import Input
from arcolor.errors import ArgumentError
from arcolor.media.picture import LARGEST, as_integers


def checked_frame(frame: object) -> Array:
    """(height, width, 3) of uint8, or of uint16 if it was any deeper."""
    given = frame if isinstance(frame, Input) else Input(frame)  # type: ignore[arg-type]
    pixels = check_array("camera", given.pixels, LARGEST, set())
    pixels = pixels[:: -1 if given.flipped else 1, :, slice(2, None, -1) if given.bgr else slice(3)]
    return np.ascontiguousarray(as_integers(np.nan_to_num(pixels), np.uint16) if pixels.dtype.kind == "f" else pixels)


def is_inside(pixel: tuple[float, ...] | None, size: Size) -> bool:
    return not pixel or all(0 <= at < side for at, side in zip(pixel, size, strict=True))


def check_inside(name: str, pixel: tuple[float, ...] | None, size: Size) -> None:
    if pixel and not is_inside(pixel, size):
        raise ArgumentError("{} {:g},{:g} is outside the {}x{} frame.".format(name, *pixel, *size))


def as_bytes(frame: Array) -> Array:
    return frame if frame.dtype == np.uint8 else cv2.convertScaleAbs(frame, alpha=1 / 257)


def size_of(frame: Array) -> Size:
    return frame.shape[1], frame.shape[0]


def scaled(size: Size, factor: float) -> Size:
    """Never larger."""
    return max(round(size[0] * min(factor, 1)), 1), max(round(size[1] * min(factor, 1)), 1)


def scaling(old: Size, new: Size) -> Array:
    """The homography between the pixels of one picture at two sizes."""
    x, y = np.divide(new, old)
    return np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2], [0, 0, 1]])


def halved(picture: Array, least_width: int) -> Array:
    """As often as it stays that wide. Halving is several times faster than any other averaging in OpenCV."""
    while picture.shape[1] >= 2 * least_width and len(picture) > 1:
        picture = cv2.resize(picture, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    return picture


def reduced(picture: Array, size: Size) -> Array:
    return cv2.resize(halved(picture, size[0]), size, interpolation=cv2.INTER_LINEAR)


def signature_of(grey: Array) -> Array:
    return cv2.resize(reduced(grey, (4 * SIGNATURE[0], 4 * SIGNATURE[1])), SIGNATURE, interpolation=cv2.INTER_AREA)
