"""The demo's loop: a frame, the pipeline, and then the recording and the window."""

import itertools
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from arcolor import ArcolorError
from arcolor.demo import controls
from arcolor.demo.pipeline import Pipeline
from arcolor.demo.screen.display import Display
from arcolor.demo.screen.panels import panels
from arcolor.demo.screen.window import Window
from arcolor.demo.settings import Settings
from arcolor.media.recording import Record, recording, unused_name
from arcolor.media.sources import Frame, Source
from arcolor.media.stills import write_still

_NOTICE_SECONDS = 3


class Player:
    """`say` takes what the user should be told."""

    def __init__(
        self, source: Source, pipeline: Pipeline, settings: Settings, window: Window | None, say: Callable[[str], None]
    ) -> None:
        self._source, self._pipeline, self._settings, self._window, self._say = source, pipeline, settings, window, say
        self._display = Display(window, pipeline) if window else None
        self._clock = _Clock()
        self._recording = ExitStack()
        self._record: tuple[Record, Path] | None = None
        self._recorded = 0
        self._notice = "", 0.0
        self.stopped = False
        self.states: Counter[str] = Counter()
        """How many frames were played in each state of tracking."""

    def play(self, frames: int | None) -> None:
        """Until `frames` are done, the window is closed, or `stopped` is set."""
        last, missed = 0.0, 0.0
        for frame in itertools.islice(self._source.frames(), frames):
            self._frame = frame
            self._pipeline.track(frame.pixels)
            self._process(frame)
            self.states[self._pipeline.tracking.state] += 1
            if self._record:
                self._record[0](self._pipeline.picture(), frame.seconds - missed)
                self._recorded += 1
            self._show(0 if self._source.live else frame.seconds - last)
            last, paused_at = frame.seconds, time.perf_counter()
            while self._settings.paused and not self.stopped:
                self._process(frame)
                self._show(float(1 / self._source.rate))
            missed += (time.perf_counter() - paused_at) * self._source.live
            if self.stopped:
                break

    def start_recording(self, path: Path) -> None:
        self._record = self._recording.enter_context(recording(path, self._source.size, self._source.rate)), path
        self._recorded = 0

    def stop_recording(self) -> None:
        record, self._record = self._record, None
        self._recording.close()
        if record and self._recorded:
            self._announce(f"recorded {self._recorded} frames to {record[1]}.")

    def _process(self, frame: Frame) -> None:
        self._pipeline.render(frame.pixels, frame.seconds, self._settings)
        self._pipeline.composite(self._settings)

    def _show(self, period: float) -> None:
        if not (self._window and self._display):
            return
        settings, fps = self._settings, self._clock.tick(period)
        notice = self._notice[0] if time.perf_counter() < self._notice[1] else ""
        self._display.show(
            settings, panels(settings, self._pipeline.tracking, self._pipeline.basis, fps, bool(self._record), notice)
        )
        events = self._window.present(f"arcolor: {settings.method}")
        if events.dragged_to is not None:
            settings.divider = events.dragged_to
        if events.clicked:
            width, height = self._source.size
            self._place((events.clicked[0] * width - 0.5, events.clicked[1] * height - 0.5))
        controls.resize(settings, events.wheel)
        actions = {"p": self._screenshot, "r": self._switch_recording, "z": lambda: self._place(None)}
        for key in events.keys:
            try:
                controls.press(key, settings, self._pipeline.choices, actions)
            except ArcolorError as error:  # A file that cannot be written is no reason to stop.
                self._announce(str(error))
        controls.move_light(settings, 360 * events.right_drag[0], -120 * events.right_drag[1])
        self.stopped |= self._window.closed

    def _place(self, pixel: tuple[float, float] | None) -> None:
        """In the frame that the user is looking at."""
        self._settings.placing = self._settings.placing._replace(pitch=0, roll=0)
        self._pipeline.tracker.place(pixel)
        self._pipeline.track(self._frame.pixels)

    def _screenshot(self) -> None:
        write_still(path := unused_name(".png"), self._pipeline.picture())
        self._announce(f"saved {path}.")

    def _switch_recording(self) -> None:
        self.stop_recording() if self._record else self.start_recording(unused_name(".mp4"))

    def _announce(self, message: str) -> None:
        self._notice = message, time.perf_counter() + _NOTICE_SECONDS
        self._say(message)


class _Clock:
    """Holds a file to its own pace, and measures the frame rate twice a second."""

    def __init__(self) -> None:
        self._due = self._since = time.perf_counter()
        self._frames = self._fps = 0

    def tick(self, period: float) -> int:
        self._due = max(self._due + period, time.perf_counter() - period)
        time.sleep(min(max(self._due - time.perf_counter(), 0), 1))
        self._frames += 1
        if (taken := time.perf_counter() - self._since) > 0.5:
            self._fps, self._frames, self._since = round(self._frames / taken), 0, self._since + taken
        return self._fps
