"""What `composite` and `grade` share: which frames to do, and writing them out."""

import math
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path

from arcolor.cli.darkroom import Darkroom
from arcolor.cli.messages import progress, tell
from arcolor.errors import ArgumentError
from arcolor.media.clip import Clip
from arcolor.media.destination import Destination
from arcolor.media.files import check_writable, replacing, writing
from arcolor.media.picture import Array, Size
from arcolor.media.threads import write_behind

_USUAL_RATE = Fraction(24)
# Time constants. The match drifts at a limited speed, so it remembers for far longer than its exponential would.
_WARM_UP = 40


def chosen_frames(lead: Clip, span: slice | None) -> range:
    span = span or slice(0, None)
    if lead.is_still:
        return range(span.start, span.stop or span.start + 1)
    if span.start >= lead.count:
        raise ArgumentError(f"{lead.path} has no frame {span.start}. Its frames are 0 to {lead.count - 1}.")
    return range(lead.count)[span]


class Job:
    def __init__(self, arguments: Namespace, destination: Destination, lead: Clip, inputs: Iterable[Path]) -> None:
        self._destination, self._lead = destination, lead
        self._lut: Path | None = arguments.lut
        self._rate: Fraction = arguments.fps or _USUAL_RATE
        self.frames = chosen_frames(lead, arguments.frames)
        inputs = list(inputs)
        destination.check(lead, self.frames, inputs)
        if self._lut:
            check_writable(self._lut, [".cube"], inputs)

    def with_warm_up(self, smoothing: float) -> range:
        """The frames to run, so that a part comes out as it would in the whole."""
        return range(max(self.frames.start - math.ceil(_WARM_UP * smoothing), 0), self.frames.stop)

    def write(self, darkroom: Darkroom, size: Size, frames: range, results: Iterator[Array]) -> None:
        """`results` has one picture for each of `frames`, of which the job's own are kept."""
        destination = self._destination
        with ExitStack() as stack:
            lut = stack.enter_context(replacing(self._lut)) if self._lut else None
            output = stack.enter_context(destination.opened(self._lead, self.frames, size, self._rate))
            write = stack.enter_context(write_behind(output))
            advance = stack.enter_context(progress(len(frames)))
            for index, pixels in zip(frames, results, strict=True):
                if index in self.frames:
                    write(index, pixels)
                advance()
            if lut and self._lut:
                with writing(self._lut):
                    lut.write_text(darkroom.cube(), encoding="ascii")
        if destination.pads(size):
            tell(f"note: players need an even size, so {destination.path} repeats the last row or column.")
