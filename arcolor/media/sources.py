"""Where the demo's frames come from: a picture, a clip or a webcam."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import cv2
import numpy as np

from arcolor.errors import MediaError
from arcolor.media.clip import Clip, Timing
from arcolor.media.picture import Array, Picture, Size, as_integers
from arcolor.media.threads import read_ahead

USUAL_RATE = Fraction(30)
_SWAY = 0.025  # Radians.


class Frame(NamedTuple):
    pixels: Array
    """RGB bytes."""
    seconds: float
    """When it was taken, since the first."""


class Source(ABC):
    size: Size
    rate = USUAL_RATE
    length: int | None = None
    """Frames until it starts again, if it does."""
    live = False
    """Whether it waits for its next frame by itself."""

    @abstractmethod
    def frames(self) -> Iterator[Frame]:
        """Without end."""

    def close(self) -> None:  # noqa: B027 (only a device has anything to close)
        pass


class Playback(Source):
    def __init__(self, clip: Clip) -> None:
        if clip.first.linear:
            raise MediaError(f"{clip.path} is HDR, but the demo takes what a camera gives. Convert it to PNG or JPEG.")
        self._clip, self.size = clip, clip.first.size
        self._timing = clip.timing or Timing.steady(clip.count, USUAL_RATE)
        self.rate, self.length = self._timing.rate, None if clip.is_still else clip.count

    def frames(self) -> Iterator[Frame]:
        *starts, end = self._timing.seconds().tolist()
        for lap in count():
            with read_ahead(map(_as_bytes, self._clip.read(range(self._clip.count)))) as pictures:
                yield from (Frame(each, lap * end + start) for each, start in zip(pictures, starts, strict=True))


class Swaying(Source):
    """A picture, as if the camera that took it were turning a little in someone's hand."""

    def __init__(self, picture: Picture, size: Size | None = None) -> None:
        self._pixels, self.size = _as_bytes(picture), size or picture.size

    def frames(self) -> Iterator[Frame]:
        (height, width), focal = self._pixels.shape[:2], max(self._pixels.shape)
        zoom = max(self.size[0] / width, self.size[1] / height) * (1 + 3.5 * _SWAY)  # So that no edge comes into view.
        taken = np.array([[focal, 0, width / 2], [0, focal, height / 2], [0, 0, 1]])
        shown = np.array([[focal * zoom, 0, self.size[0] / 2], [0, focal * zoom, self.size[1] / 2], [0, 0, 1]])
        for index in count():
            seconds = index / float(self.rate)
            turn = _SWAY * np.array([0.6, 1, 0.8]) * np.sin(2 * math.pi * seconds / np.array([5.3, 7.9, 9.7]))
            warp = shown @ cv2.Rodrigues(turn)[0] @ np.linalg.inv(taken)
            yield Frame(cv2.warpPerspective(self._pixels, warp, self.size, borderMode=cv2.BORDER_REPLICATE), seconds)


def _as_bytes(picture: Picture) -> Array:
    return np.ascontiguousarray(as_integers(picture.pixels[..., :3], np.uint8))
