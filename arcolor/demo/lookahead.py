"""Fetches and analyses the next frame on another thread, while this one is drawn."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

from arcolor import ar
from arcolor.arrays import Array
from arcolor.demo.pipeline import Pipeline
from arcolor.demo.settings import Settings
from arcolor.media.live.sources import Frame, Source, Stall


class Analysed(NamedTuple):
    frame: Frame
    seen: Array
    """Through the simulated camera."""
    estimate: ar.Estimate


class Step(NamedTuple):
    analysed: Analysed | None
    """While the demo is paused or the camera is silent, it is the last frame again, if there was one."""
    is_new: bool = False
    stall: Stall | None = None


class Lookahead:
    """Only it may use the source and the tracker while it is open."""

    def __init__(self, source: Source, pipeline: Pipeline, settings: Settings) -> None:
        self._frames, self._pipeline, self._settings = source.frames(), pipeline, settings
        self._worker = ThreadPoolExecutor(1, "arcolor analysis")
        self._last: Analysed | None = None
        self._coming: Future[Step | None] = self._worker.submit(self._next)

    def take(self) -> Step | None:
        """None at the end of a stream."""
        step = self._coming.result()
        if step:
            self._coming = self._worker.submit(self._next)
        return step

    def newest(self) -> ar.Estimate | None:
        """That of the frame that will be shown next."""
        self._coming.result()
        return self._last and self._last.estimate

    def revise(self, change: Callable[[], None]) -> ar.Estimate | None:
        """Make a change to the tracker or the source, and analyse that frame again."""
        step = self._coming.result()
        change()
        if not (step and self._last):
            return None
        analysed = self._analyse(self._last.frame)
        self._coming = Future()
        self._coming.set_result(step._replace(analysed=analysed))
        return analysed.estimate

    def close(self) -> None:
        self._worker.shutdown()

    def _next(self) -> Step | None:
        if self._settings.paused and self._last:
            return Step(self._analyse(self._last.frame))
        each = next(self._frames, None)
        if isinstance(each, Stall):
            return Step(self._last and self._analyse(self._last.frame), stall=each)
        return each and Step(self._analyse(each), is_new=True)

    def _analyse(self, frame: Frame) -> Analysed:
        seen = self._pipeline.simulate(frame.pixels, frame.seconds, self._settings)
        self._last = Analysed(frame, seen, self._pipeline.analyse(seen, frame.seconds, self._settings))
        return self._last
