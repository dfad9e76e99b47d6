"""What stills, sequences and videos have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arcolor.arrays import Array
from arcolor.media.colour.spaces import Encoding
from arcolor.media.picture import Picture


class Timing(NamedTuple):
    ticks: Array
    """When each frame starts, and then when the last one ends."""
    tick: Fraction
    """In seconds."""
    rate: Fraction
    """Nominal frames a second."""

    @classmethod
    def steady(cls, frames: int, rate: Fraction) -> "Timing":
        return cls(np.arange(frames + 1), 1 / rate, rate)

    def seconds(self) -> Array:
        """Since the first frame."""
        since: Array = (self.ticks - self.ticks[0]) * float(self.tick)
        return since

    def at(self, index: int) -> Fraction:
        return int(self.ticks[index]) * self.tick


class Clip(ABC):
    path: Path
    files: Sequence[Path]
    count: int
    first: Picture
    is_still = False
    timing: Timing | None = None
    """A sequence has none of its own."""
    first_number = 0
    numbers: Sequence[int] | None = None
    """Of a sequence's files, if they rise."""
    warnings: Sequence[str] = ()
    """Some arise only as it is read."""
    pixel_shape: Fraction | None = None
    data_tracks: Sequence[str] = ()
    """The names of a video's tracks that are neither picture nor sound."""
    has_sound = False
    is_turned = False
    """Whether it is stored on its side."""
    encoding = Encoding()
    """Of a video, what its tags say."""
    dolby_vision = False

    @abstractmethod
    def read(self, indices: Iterable[int]) -> Iterator[Picture]:
        """`indices` may skip and repeat, but never go back."""

    def read_quickly(self, indices: Iterable[int]) -> Iterator[Picture]:
        """Reads frames whose levels may be two off."""
        return self.read(indices)

    def spread(self, count: int) -> list[int]:
        """Up to so many frames, from all through it."""
        return sorted({round(each) for each in np.linspace(0, self.count - 1, count).tolist()})
