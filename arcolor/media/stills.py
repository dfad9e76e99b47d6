"""Reads and writes pictures, as RGB(A) arrays."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from arcolor.errors import MediaError
from arcolor.media.files import check_readable, replacing

Array = np.ndarray[Any, Any]

SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".bmp")


def read_still(path: Path) -> Array:
    """(height, width, 3 or 4), upright, at the file's own depth of 8 or 16 bits."""
    check_readable(path)
    data = np.fromfile(path, np.uint8)
    # Only the first mode keeps alpha, and only the second honours a photograph's EXIF orientation.
    mode = cv2.IMREAD_COLOR if data[:2].tobytes() == b"\xff\xd8" else cv2.IMREAD_UNCHANGED
    try:
        with _codecs_silenced():
            pixels = cv2.imdecode(data, mode)
    except cv2.error:
        pixels = None
    if pixels is None:
        raise MediaError(f"{path} is damaged, or is not a picture ({', '.join(SUFFIXES)}).")
    if pixels.dtype not in (np.uint8, np.uint16):
        raise MediaError(f"{path} holds {pixels.dtype} values, but only pictures of 8 or 16 bits can be read.")
    if pixels.ndim == 2:
        return cv2.cvtColor(pixels, cv2.COLOR_GRAY2RGB)
    return cv2.cvtColor(pixels, cv2.COLOR_BGRA2RGBA if pixels.shape[2] == 4 else cv2.COLOR_BGR2RGB)


def read_matte(path: Path) -> Array:
    """(height, width): a picture's alpha if any of it is transparent, and else its grey."""
    pixels = read_still(path)
    if pixels.shape[2] == 4 and pixels[..., 3].min() < np.iinfo(pixels.dtype).max:
        return pixels[..., 3]
    return cv2.cvtColor(pixels[..., :3], cv2.COLOR_RGB2GRAY)


def write_still(path: Path, rgb: Array) -> None:
    encoded, data = cv2.imencode(path.suffix.lower(), cv2.cvtColor(rgb, cv2.COLOR_RGB2BGR))
    if not encoded:
        raise MediaError(f"Cannot write {path}: the format does not take a picture of this size.")
    with replacing(path) as draft:
        draft.write_bytes(data.tobytes())


@contextmanager
def _codecs_silenced() -> Iterator[None]:
    """libpng and libjpeg write to standard error behind OpenCV's back."""
    kept = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
