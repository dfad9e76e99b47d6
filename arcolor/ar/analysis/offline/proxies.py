"""A small copy of a clip, which can be read in any order. The clip itself is read once, and never held."""

from collections.abc import Callable, Iterable

import cv2
import numpy as np

from arcolor.ar.analysis.photometry.sharpness import USUAL_SOFTNESS, softness_near
from arcolor.ar.frames import as_bytes, checked_frame, reduced, scaled, signature_of, size_of
from arcolor.arrays import Array, Size
from arcolor.errors import ArgumentError

_LONGEST = 640  # Pixels along the longer side.
_SOFTNESS_EVERY, _LOOKED_AT = 15, ((0.3, 0.6), (0.7, 0.6))  # Frames, and shares of the frame.
_JPEG = cv2.IMWRITE_JPEG_QUALITY, 94, cv2.IMWRITE_JPEG_SAMPLING_FACTOR, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444


class Proxies:
    def __init__(self, frames: Iterable[object], advance: Callable[[], None]) -> None:
        self._files: list[Array] = []
        self.signatures: list[Array] = []
        self.full_size: Size = 0, 0
        found: list[float] = []
        for frame in frames:
            pixels = checked_frame(frame)
            if self._files and size_of(pixels) != self.full_size:
                sizes = *size_of(pixels), *self.full_size
                raise ArgumentError("Frame {} is {}x{}, but those before it are {}x{}.".format(len(self), *sizes))
            self.full_size = size_of(pixels)
            self.size = scaled(self.full_size, _LONGEST / max(self.full_size))
            small = cv2.cvtColor(as_bytes(reduced(pixels, self.size)), cv2.COLOR_RGB2BGR)
            self._files.append(cv2.imencode(".jpg", small, _JPEG)[1].copy())
            self.signatures.append(signature_of(cv2.cvtColor(small, cv2.COLOR_BGR2GRAY)))
            if len(self) % _SOFTNESS_EVERY == 1:
                readings = (softness_near(as_bytes(pixels), np.multiply(self.full_size, at)) for at in _LOOKED_AT)
                found += [each for each in readings if each is not None]
            advance()
        self.softness = float(np.quantile(found, 0.25)) if found else USUAL_SOFTNESS
        """Of the clip at its full size. Motion and the depth of field only add to it."""
        if not self._files:
            raise ArgumentError("frames is empty, so there is nothing to solve.")

    def __len__(self) -> int:
        return len(self._files)

    def __getitem__(self, index: int) -> Array:
        return np.asarray(cv2.imdecode(self._files[index], cv2.IMREAD_COLOR_RGB))
