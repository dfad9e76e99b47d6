"""The demo's loop: a frame, the pipeline, and then the recording and the window."""

import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np

from arcolor.demo import controls
from arcolor.demo.pacing import FrameClock
from arcolor.demo.pipeline import Pipeline
from arcolor.demo.screen.display import Display
from arcolor.demo.screen.panels import Status, panels
from arcolor.demo.screen.window import Events, Window
from arcolor.demo.settings import Settings
from arcolor.errors import ArcolorError, MediaError
from arcolor.media.live.recording import PipedRecording, Recording, begin, unused_name
from arcolor.media.live.sources import Frame, Source, Stall
from arcolor.media.live.webcam import Webcam
from arcolor.media.stills.formats import write_still

# All are in seconds.
_NOTICE = 3.0
# A silence of this many seconds is reported. A camera in the dark may take half of that between frames.
_WORTH_TELLING = 1.0
# With nobody at a window to decide, a camera is given up after this many seconds of silence.
_GIVING_UP = 15.0


class Player:
    """`say` takes what the user should be told."""

    def __init__(
        self, source: Source, pipeline: Pipeline, settings: Settings, window: Window | None, say: Callable[[str], None]
    ) -> None:
        self._source, self._pipeline, self._settings, self._window, self._say = source, pipeline, settings, window, say
        self._display = Display(window, pipeline) if window else None
        self._clock = FrameClock()
        self._recording: Recording | PipedRecording | None = None
        self._notice = "", 0.0
        self._frame: Frame | None = None
        self._stall: Stall | None = None
        self._paused_seconds = 0.0
        self.stopped = False
        self.states: Counter[str] = Counter()
        """How many frames were played in each state of tracking."""

    def play(self, frames: int | None, seconds: float | None = None) -> None:
        """Until so many frames or seconds are done, the window is closed, or `stopped` is set."""
        start = time.perf_counter()
        for each in self._source.frames():
            if isinstance(each, Stall):
                self._wait(each)
            else:
                self._play(each)
                if self.states.total() == 1:  # Compiling shaders is no part of the time.
                    start = time.perf_counter()
            if self.stopped or self.states.total() == frames:
                return
            if seconds and time.perf_counter() - start >= seconds:
                break
        if self._stall:
            raise _silence(self._stall)

    def start_recording(self, path: Path) -> None:
        source = self._source
        self._recording = begin(
            path, source.size, source.rate, source.pixel_shape, None if self._frame else source.video
        )

    def stop_recording(self, *, is_partial: bool = False) -> None:
        recording, self._recording = self._recording, None
        if recording:
            recording.finish(is_partial=is_partial)
            if recording.frames:
                self._announce(f"recorded {recording.frames} frames to {recording.path}.")

    def _play(self, frame: Frame) -> None:
        period = frame.seconds - self._frame.seconds if self._frame and not self._source.live else 0
        self._frame, self._stall = frame, None
        self.states[self._pipeline.process(frame.pixels, frame.seconds, self._settings).state] += 1
        if self._recording:
            self._recording.add(self._pipeline.picture(), frame.seconds - self._paused_seconds)
        self._show(period)

        paused_at = time.perf_counter()
        while self._settings.paused and not self.stopped:
            self._pipeline.process(frame.pixels, frame.seconds, self._settings)
            self._show(float(1 / self._source.rate))
        if self._source.live:
            self._paused_seconds += time.perf_counter() - paused_at

    def _wait(self, stall: Stall) -> None:
        """Keeps the window alive, with the last frame in it."""
        if stall.seconds > _WORTH_TELLING:
            if not self._stall:
                self._say(f"{stall.camera} is sending no frames. Waiting for it.")
            self._stall = stall
        if not self._window:
            if stall.seconds > _GIVING_UP:
                raise _silence(stall)
            return
        self._repeat_frame()
        self._show(0)

    def _show(self, period: float) -> None:
        if not (self._window and self._display):
            return
        self._clock.tick(period)
        notice = self._notice[0] if time.perf_counter() < self._notice[1] else ""
        if self._stall and not notice:
            notice = f"{self._stall.camera} is sending no frames. Tab tries the next camera, and Esc quits."
        fps = 0 if self._stall else self._clock.fps
        status = Status(self._pipeline.estimate, fps, bool(self._recording), notice)
        self._display.show(self._settings, panels(self._settings, status), has_picture=bool(self._frame))
        self._answer(self._window.present(f"arcolor: {self._settings.method}", mirrored=self._settings.mirrored))
        self.stopped |= self._window.closed

    def _answer(self, events: Events) -> None:
        settings = self._settings
        if events.dragged_to is not None:
            settings.divider = events.dragged_to
        if events.clicked:
            x, y = np.clip(np.multiply(events.clicked, self._source.size) - 0.5, 0, np.subtract(self._source.size, 1))
            self._name_white(x, y) if events.with_modifier else self._place((x, y))
        controls.resize(settings, events.wheel)
        controls.move_light(settings, 360 * events.right_drag[0], -120 * events.right_drag[1])
        actions = {
            "p": self._screenshot,
            "r": self._switch_recording,
            "z": lambda: self._place(None),
            "tab": self._switch_camera,
        }
        for key in events.keys:
            try:
                controls.press(key, settings, self._pipeline.choices, actions)
            except ArcolorError as error:  # A file that cannot be written is no reason to stop.
                self._announce(str(error))

    def _place(self, pixel: tuple[float, float] | None) -> None:
        """In the frame that the user is looking at."""
        self._settings.placement = self._settings.placement._replace(pitch=0, roll=0)
        self._pipeline.tracker.place(pixel)
        self._repeat_frame()

    def _repeat_frame(self) -> None:
        if self._frame:
            self._pipeline.process(self._frame.pixels, self._frame.seconds, self._settings)

    def _name_white(self, x: float, y: float) -> None:
        self._settings.referenced = False
        self._pipeline.name_white((x, y))
        self._repeat_frame()

    def _switch_camera(self) -> None:
        if not isinstance(self._source, Webcam):
            raise MediaError("This is a file, so there is no next camera.")
        self._source.switch()
        self._pipeline.tracker.reset()
        self._settings.referenced = False
        self._announce(f"showing {self._source.name}.")

    def _screenshot(self) -> None:
        if not self._frame:
            raise MediaError("There is no picture to save yet.")
        write_still(path := unused_name(".png"), self._pipeline.picture())
        self._announce(f"saved {path}.")

    def _switch_recording(self) -> None:
        self.stop_recording() if self._recording else self.start_recording(unused_name(".mp4"))

    def _announce(self, message: str) -> None:
        self._notice = message, time.perf_counter() + _NOTICE
        self._say(message)


def _silence(stall: Stall) -> MediaError:
    return MediaError(f"{stall.camera} has sent no frames for {stall.seconds:.0f} seconds. Was it unplugged?")
