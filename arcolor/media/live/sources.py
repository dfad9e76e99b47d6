"""Where the demo's frames come from: a picture, a clip or a webcam."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator, Sequence
from fractions import Fraction
from itertools import count
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from arcolor.arrays import Array, Size
from arcolor.errors import MediaError
from arcolor.media.clip import Clip, Timing
from arcolor.media.opening import open_clip
from arcolor.media.picture import Picture, Reading, as_integers
from arcolor.media.threads import read_ahead
from arcolor.resources import FOOTAGE

USUAL_RATE = Fraction(30)


class Frame(NamedTuple):
    pixels: Array
    """RGB bytes."""
    seconds: float
    """When it was taken, since the first."""


class Stall(NamedTuple):
    """Stands in for a frame while a camera sends none."""

    camera: str
    seconds: float
    """Since its last frame."""


class Source(ABC):
    size: Size
    rate = USUAL_RATE
    length: int | None = None
    """Frames until it starts again, if it does."""
    pixel_shape: Fraction | None = None
    video: Clip | None = None
    """If it plays one, whose sound a recording can keep."""
    live = False
    """Whether it waits for its next frame by itself."""

    @abstractmethod
    def frames(self) -> Iterator[Frame | Stall]:
        """Without end, unless it is a stream that has one."""

    def warnings(self) -> Sequence[str]:
        """Of what has been played."""
        return ()

    def close(self) -> None:  # noqa: B027 (only a device has anything to close)
        pass


class Playback(Source):
    def __init__(self, clip: Clip, size: Size | None = None) -> None:
        """With `size`, it is scaled and cropped to that."""
        if clip.first.linear:
            raise MediaError(
                f"{clip.path} is linear light, but the demo takes what a camera gives. Convert it to PNG or JPEG."
            )
        self._clip, self.size = clip, size or clip.first.size
        self.pixel_shape, self.video = clip.pixel_shape, clip if clip.has_sound else None
        self._timing = clip.timing or Timing.steady(clip.count, USUAL_RATE)
        self.rate, self.length = self._timing.rate, None if clip.is_still else clip.count

    def warnings(self) -> Sequence[str]:
        return self._clip.warnings

    def frames(self) -> Generator[Frame, None, None]:
        *starts, end = self._timing.seconds().tolist()
        for lap in count():
            decoded = self._clip.read(range(self._clip.count))
            with read_ahead(_as_bytes(each, self.size) for each in decoded) as pictures:
                yield from (Frame(each, lap * end + start) for each, start in zip(pictures, starts, strict=True))


def bundled_footage(size: Size | None, path: Path = FOOTAGE) -> Playback:
    return Playback(open_clip(path, Reading(quick=True)), size)


def _as_bytes(picture: Picture, size: Size) -> Array:
    pixels = np.ascontiguousarray(as_integers(picture.pixels[..., :3], np.uint8))
    if picture.size == size:
        return pixels
    zoom = max(np.divide(size, picture.size))
    left, top = np.rint((picture.size - np.divide(size, zoom)) / 2).astype(int)
    kept = pixels[top : picture.size[1] - top, left : picture.size[0] - left]
    return cv2.resize(kept, size, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_LINEAR)
