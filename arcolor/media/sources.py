"""Where the demo's camera frames come from. Every source gives BGR bytes for as long as it is asked."""

from abc import ABC, abstractmethod
from pathlib import Path

import cv2
import numpy as np

from arcolor.errors import MediaError
from arcolor.media import stills
from arcolor.media.files import check_readable
from arcolor.media.picture import Array

_USUAL_RATE = 30.0


class Source(ABC):
    rate = _USUAL_RATE
    """Frames a second."""
    repeating = False
    """Whether a video has come to its end and begun again."""
    live = False
    """Whether `read` waits for the next frame by itself."""

    @abstractmethod
    def read(self) -> Array: ...

    def close(self) -> None:  # noqa: B027 (a still has nothing to close)
        pass


class Still(Source):
    def __init__(self, path: Path) -> None:
        bgr = stills.read_still(path)[..., 2::-1]
        self._frame = np.ascontiguousarray(bgr if bgr.dtype == np.uint8 else np.rint(bgr / 257), np.uint8)

    def read(self) -> Array:
        return self._frame


class _Capture(Source):
    def __init__(self, capture: cv2.VideoCapture, failure: str) -> None:
        self._capture = capture
        self._first = self._next()  # A device can open and still give nothing.
        if self._first is None:
            capture.release()
            raise MediaError(failure)
        rate = capture.get(cv2.CAP_PROP_FPS)
        self.rate = rate if 1 <= rate <= 240 else _USUAL_RATE

    def read(self) -> Array:
        frame, self._first = self._first, None
        if frame is None:
            frame = self._next()
        return self._after_the_end() if frame is None else frame

    def close(self) -> None:
        self._capture.release()

    def _next(self) -> Array | None:
        delivered, frame = self._capture.read()
        return frame if delivered else None

    @abstractmethod
    def _after_the_end(self) -> Array: ...


class Webcam(_Capture):
    live = True

    def __init__(self, index: int) -> None:
        self._index = index
        super().__init__(cv2.VideoCapture(index), f"Webcam {index} is missing, busy or not permitted.")

    def _after_the_end(self) -> Array:
        raise MediaError(f"Webcam {self._index} stopped giving frames. Was it unplugged?")


class Video(_Capture):
    def __init__(self, path: Path) -> None:
        check_readable(path)
        self._path = path
        super().__init__(self._open(), f"{path} is damaged, or is neither a video nor a picture.")

    def _open(self) -> cv2.VideoCapture:
        return cv2.VideoCapture(str(self._path.resolve()))  # An absolute name is never taken for a protocol.

    def _after_the_end(self) -> Array:
        self._capture.release()
        self._capture = self._open()  # Not every container can seek.
        self.repeating = True
        frame = self._next()
        if frame is None:
            raise MediaError(f"{self._path} cannot be read any more.")
        return frame


def open_source(name: str) -> Source:
    """A webcam by its index, or a video or a picture by its path."""
    if name.isascii() and name.isdigit() and len(name) < 4:
        return Webcam(int(name))
    path = Path(name)
    return Still(path) if path.suffix.lower() in stills.SUFFIXES else Video(path)
