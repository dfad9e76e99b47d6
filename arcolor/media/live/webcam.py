"""The demo's webcam: chooses among the cameras, and carries on through their stalls."""

import time
from collections.abc import Iterator
from fractions import Fraction

from arcolor.arrays import Size
from arcolor.errors import MediaError
from arcolor.media.live.cameras import CameraName, camera_name, camera_names
from arcolor.media.live.capture import Capture
from arcolor.media.live.sources import Frame, Source, Stall
from arcolor.media.picture import letterboxed

USUAL_SIZE = 1280, 720
_POLL = 0.1  # Seconds. While no frame comes, the window answers keys this often.


class Webcam(Source):
    live = True

    def __init__(self, index: int | None, size: Size, rate: Fraction) -> None:
        """With no index, the first that shows a picture in colour. `size` and `rate` are wishes."""
        self._wishes = size, rate
        self._capture = self._best() if index is None else Capture(camera_name(index), size, rate)
        self.size, self.rate = self._capture.size, self._capture.rate

    @property
    def name(self) -> CameraName:
        return self._capture.name

    def frames(self) -> Iterator[Frame | Stall]:
        """All are of the first camera's size."""
        start = last = time.perf_counter()
        while True:
            if taken := self._capture.take(_POLL):
                pixels, last = taken
                start = min(start, last)
                yield Frame(letterboxed(pixels, self.size), last - start)
            else:
                yield Stall(str(self.name), time.perf_counter() - last)

    def switch(self) -> None:
        """To the next camera that opens."""
        others = [each for each in camera_names() if each.number != self.name.number]
        for name in sorted(others, key=lambda each: each.number < self.name.number):
            try:
                capture = Capture(name, *self._wishes)
            except MediaError:
                continue
            self._capture.close()
            self._capture = capture
            return
        raise MediaError(f"{self.name} is the only camera that opens.")

    def close(self) -> None:
        self._capture.close()

    def _best(self) -> Capture:
        """A laptop's infrared camera may come first, and so may a phone that a Mac offers while it is idle."""
        poor: list[Capture] = []
        errors: list[MediaError] = []
        best = None
        for name in sorted(camera_names(), key=lambda each: each.is_infrared):
            if best or (poor and name.is_infrared):
                break
            try:
                capture = Capture(name, *self._wishes)
            except MediaError as error:
                errors.append(error)
                continue
            if not capture.lacks_colour and capture.shows_something():
                best = capture
            else:
                poor.append(capture)  # It stays open, since it may only be slow to start.
        if not (best or poor):
            raise errors[0]
        best = best or max(poor, key=lambda each: (each.has_shown, not each.lacks_colour))
        for capture in poor:
            if capture is not best:
                capture.close()
        return best
