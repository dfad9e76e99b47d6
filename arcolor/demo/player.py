"""The demo's loop: an analysed frame is drawn, recorded and shown."""

import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from pathlib import Path
from typing import Protocol

from arcolor.demo.lookahead import Analysed, Lookahead, Step
from arcolor.demo.pipeline import Pipeline
from arcolor.demo.settings import Settings
from arcolor.errors import MediaError
from arcolor.media.live.recording import PipedRecording, Recording, begin
from arcolor.media.live.sources import Source, Stall
from arcolor.media.threads import read_ahead

# A silence of this many seconds is reported. A camera in the dark may take half of that between frames.
_WORTH_TELLING = 1.0
# With nobody at a window to decide, a camera is given up after this many seconds of silence.
_GIVING_UP = 15.0


class Viewer(Protocol):
    def show(self, period: float) -> None:
        """The last frame, that many seconds after the one before. Then it does what the user has asked for."""


class Player:
    """`say` takes what the user should be told."""

    def __init__(self, source: Source, pipeline: Pipeline, settings: Settings, say: Callable[[str], None]) -> None:
        self.source, self.pipeline, self.settings, self.say = source, pipeline, settings, say
        self.recording: Recording | PipedRecording | None = None
        self.shown: Analysed | None = None
        self.stall: Stall | None = None
        self.stopped = False
        self.states: Counter[str] = Counter()
        """How many frames were played in each state of tracking."""
        self._paused_seconds, self._played_at = 0.0, time.perf_counter()
        self.lookahead: Lookahead

    def play(self, frames: int | None, seconds: float | None = None, viewer: Viewer | None = None) -> None:
        """Until so many frames or seconds are done, the source ends, or `stopped` is set."""
        start, self.lookahead = time.perf_counter(), Lookahead(self.source, self.pipeline, self.settings)
        steps = iter(lambda: self.lookahead.take(), None)
        # A file that nobody watches or changes can be analysed further ahead, which evens out the keyframes' work.
        fetching = nullcontext(steps) if viewer or self.source.live else read_ahead(steps)
        with ExitStack() as stack:
            stack.callback(lambda: self.lookahead.close())
            for step in stack.enter_context(fetching):
                period = self._play(step, is_shown=viewer is not None)
                if viewer:
                    viewer.show(period)
                elif step.stall and step.stall.seconds > _GIVING_UP:
                    self.stall = step.stall
                    break
                if step.is_new and self.states.total() == 1:  # Compiling shaders is no part of the time.
                    start = time.perf_counter()
                if self.stopped or self.states.total() == frames:
                    return
                if seconds and time.perf_counter() - start >= seconds:
                    break
        if stall := self.stall:
            raise MediaError(f"{stall.camera} has sent no frames for {stall.seconds:.0f} seconds. Was it unplugged?")

    def change_source(self, source: Source) -> None:
        self.lookahead.close()
        self.source.close()
        self.pipeline.change_source(source.size)
        settings, self.source, self.shown, self.stall = self.settings, source, None, None
        settings.paused = settings.referenced = settings.drifting = False
        settings.placement = settings.placement._replace(pitch=0, roll=0, zoom=1, offset=(0, 0))
        self.lookahead = Lookahead(source, self.pipeline, settings)

    def start_recording(self, path: Path | None = None) -> None:
        """With no path, the recording takes the next free name."""
        source = self.source
        self.recording = begin(path, source.size, source.rate, source.pixel_shape, None if self.shown else source.video)

    def stop_recording(self, *, is_partial: bool = False) -> Path | str | None:
        """Returns where it went, if it had any frames."""
        recording, self.recording = self.recording, None
        if not recording:
            return None
        recording.finish(is_partial=is_partial)
        if recording.frames:
            self.say(f"recorded {recording.frames} frames to {recording.path}.")
        return recording.path if recording.frames else None

    def _play(self, step: Step, *, is_shown: bool) -> float:
        """Returns the seconds that a file puts between the last frame and this one."""
        last, self.shown = self.shown, step.analysed
        last_time, self._played_at = self._played_at, time.perf_counter()
        if step.analysed and is_shown:
            self.pipeline.draw(step.analysed.seen, step.analysed.estimate, self.settings)
        if step.stall:
            self._notice(step.stall)
            return 0
        assert step.analysed
        if not step.is_new:  # It is paused, but a camera's clock goes on.
            self._paused_seconds += (self._played_at - last_time) * self.source.live
            return float(1 / self.source.rate)
        seconds, self.stall = step.analysed.frame.seconds, None
        self.states[step.analysed.estimate.state] += 1
        if self.recording:
            _, seen, estimate = step.analysed
            picture = self.pipeline.picture() if is_shown else self.pipeline.composite(seen, estimate, self.settings)
            self.recording.add(picture, seconds - self._paused_seconds)
        return seconds - last.frame.seconds if last and not self.source.live else 0

    def _notice(self, stall: Stall) -> None:
        if stall.seconds > _WORTH_TELLING:
            if not self.stall:
                self.say(f"{stall.camera} is sending no frames. Waiting for it.")
            self.stall = stall
