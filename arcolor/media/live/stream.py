"""Video on standard input, as a source for the demo. Each frame is played as it arrives."""

import itertools
import sys
from collections.abc import Iterator
from concurrent.futures import Future, wait

import av

from arcolor.errors import MediaError
from arcolor.media import pipes
from arcolor.media.live.sources import USUAL_RATE, Frame, Source, Stall
from arcolor.media.picture import Reading, letterboxed
from arcolor.media.threads import in_background
from arcolor.media.video import containers
from arcolor.media.video.tags import assumed_matrix

_POLL = 0.2  # Seconds, after which the window and the signals get their turn.
_UNREADABLE = "Standard input is damaged, or not video that can be read without seeking, as Matroska and YUV4MPEG can."


class Stream(Source):
    live = True

    def __init__(self) -> None:
        pipes.check_input()
        self._coming: Future[av.VideoFrame | None] | None = None
        try:
            self._container = containers.open_file(
                getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
            )  # A buffer's lock could outlive us.
            stream = containers.video_stream(pipes.STANDARD, self._container)
            decoded = self._container.decode(stream)
            first = next(decoded)
        except (av.FFmpegError, OSError, StopIteration) as error:
            raise MediaError(_UNREADABLE) from error
        Reading().check_size(pipes.STANDARD, first.width, first.height)
        self._decoded = itertools.chain([first], decoded)
        self.size, self.pixel_shape = (first.width, first.height), containers.fraction(stream.sample_aspect_ratio)
        self.rate = containers.fraction(stream.guessed_rate) or USUAL_RATE

    def frames(self) -> Iterator[Frame | Stall]:
        try:
            for index in itertools.count():
                self._coming = in_background(lambda: next(self._decoded, None))
                while not wait([self._coming], _POLL).done:
                    yield Stall("Standard input", 0)  # Its writer decides how long it is worth waiting.
                if (frame := self._coming.result()) is None:
                    return
                frame.colorspace = assumed_matrix(frame.colorspace, frame.width, frame.height)
                pixels = letterboxed(frame.to_ndarray(format="rgb24"), self.size)
                yield Frame(pixels.copy(), float(index / self.rate))
        except av.FFmpegError as error:
            raise MediaError(_UNREADABLE) from error

    def close(self) -> None:
        if not self._coming or self._coming.done():  # Or it is still being read, until the process ends.
            self._container.close()
