"""Where the demo's frames come from: a picture, a clip or a webcam."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator, Sequence
from fractions import Fraction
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

    def take_damage(self) -> str | None:
        """Returns what is wrong with a frame that it has had to do without, once."""
        return None

    def close(self) -> None:  # noqa: B027 (only a device has anything to close)
        pass


class Playback(Source):
    def __init__(self, clip: Clip, size: Size | None = None, *, survives_damage: bool = False) -> None:
        """With `size`, it is scaled and cropped to that. One that `survives_damage` ends before a damaged frame."""
        if clip.first.linear:
            raise MediaError(
                f"{clip.path} is linear light, but the demo takes what a camera gives. Convert it to PNG or JPEG."
            )
        self._survives_damage, self._damage = survives_damage, list[str]()
        self._clip, self.size = clip, size or clip.first.size
        self.pixel_shape, self.video = clip.pixel_shape, clip if clip.has_sound else None
        self._timing = clip.timing or Timing.steady(clip.count, USUAL_RATE)
        self.rate, self.length = self._timing.rate, None if clip.is_still else clip.count

    def warnings(self) -> Sequence[str]:
        return self._clip.warnings

    def take_damage(self) -> str | None:
        return self._damage.pop() if self._damage else None

    def frames(self) -> Generator[Frame, None, None]:
        times, length, start = self._timing.seconds().tolist(), self._clip.count, 0.0
        while True:
            decoded, played = self._clip.read(range(length)), 0
            try:
                with read_ahead(_as_bytes(each, self.size) for each in decoded) as pictures:
                    for picture in pictures:
                        yield Frame(picture, start + times[played])
                        played += 1
            except MediaError as error:
                if not (self._survives_damage and played):
                    raise
                self._damage.append(f"{error} Only the {played} frames before that are played.")
                length = played
            start += times[length]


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
