"""The demo with a user at its window: shows each frame, and does what is asked for."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from arcolor.demo import controls
from arcolor.demo.handling import Request, as_it_looked
from arcolor.demo.opening import Opened, Opener, Opening
from arcolor.demo.pacing import FrameClock
from arcolor.demo.player import Player
from arcolor.demo.screen.interface import Interface
from arcolor.demo.screen.status import Status
from arcolor.demo.screen.window import Window
from arcolor.errors import ArcolorError, MediaError
from arcolor.media.files import printable
from arcolor.media.live.recording import save_picture
from arcolor.media.live.sources import USUAL_RATE, Source
from arcolor.media.live.webcam import USUAL_SIZE, Webcam

_PROGRESS_SECONDS = 0.1  # Between two showings of work that holds up the frames.


class Session:
    def __init__(self, player: Player, window: Window, opener: Opener) -> None:
        self._player, self._pipeline, self._settings, self._opener = player, player.pipeline, player.settings, opener
        self._interface, self._clock = Interface(window, player.pipeline, player.settings), FrameClock()
        self._openings: list[Opening] = []
        self._has_drawn = False
        self._pipeline.progress = self._lighting_progress
        self._actions = {
            "p": self._screenshot,
            "r": self._switch_recording,
            "z": lambda: self._place(None),
            "d": self._switch_divider,
            "tab": self._switch_camera,
            "escape": self._escape,
        }

    def show(self, period: float) -> None:
        self._clock.tick(period)
        status = self._status()
        self._interface.show(status._replace(hint=printable(status.hint)))
        self._has_drawn = bool(self._player.shown)
        keys, requests, dropped = self._interface.wishes()
        for request in requests:
            with self._reporting():
                self._answer(request)
        for key in keys:
            with self._reporting():
                controls.press(key, self._settings, self._pipeline.choices, self._actions)
        self._openings += (Opening(path, self._opener) for path in dropped)
        if self._openings and self._openings[0].result.done():
            with self._reporting():
                self._use((opening := self._openings.pop(0)).path, opening.result.result())
        if damage := self._player.source.take_damage():
            self._announce(damage, damage)
        self._player.stopped |= self._interface.window.closed

    def close(self) -> None:
        self._interface.close()

    def _status(self) -> Status:
        player = self._player
        estimate, stall = player.shown and player.shown.estimate, player.stall
        status = Status(estimate, 0 if stall else self._clock.fps, bool(player.recording))
        if self._openings:
            opening = self._openings[0]
            return status._replace(hint=f"Opening {opening.path.name}", is_busy=True, progress=opening.share)
        return status._replace(hint=self._interface.hints.current(self._settings, estimate, stall and stall.camera))

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """A file that cannot be read or written is no reason to stop."""
        try:
            yield
        except ArcolorError as error:
            self._announce(str(error), str(error))

    @contextmanager
    def _lighting_progress(self, steps: int) -> Iterator[Callable[[], None]]:
        done, shown_at = 0, 0.0

        def advance() -> None:
            nonlocal done, shown_at
            done += 1
            if time.perf_counter() > shown_at + _PROGRESS_SECONDS:
                status = Status(hint="Working out the light", is_busy=True, progress=done / steps)
                self._interface.show(status, keeps_picture=self._has_drawn)
                shown_at = time.perf_counter()

        yield advance

    def _answer(self, request: Request) -> None:
        if request.kind == "white":
            self._settings.referenced = False
            self._player.lookahead.revise(lambda: self._pipeline.name_white(request.pixel))
        elif request.kind == "place":
            self._place(request.pixel)
        else:
            self._settle()

    def _place(self, pixel: tuple[float, float] | None) -> None:
        self._settings.placement = self._settings.placement._replace(pitch=0, roll=0, offset=(0, 0))
        self._player.lookahead.revise(lambda: self._pipeline.tracker.place(pixel))

    def _settle(self) -> None:
        """Makes the place that the object was dragged to the tracker's spot. Markers go on holding it as they are."""
        settings, stage, estimate = self._settings, self._pipeline.stage, self._player.lookahead.newest()
        stage.placement = settings.placement
        if not estimate or estimate.state == "markers" or not (before := stage.bounds(estimate)):
            return
        x, y = estimate.lens.project(before.pose, np.zeros(3)).clip(0, np.subtract(estimate.lens.size, 1))
        estimate = self._player.lookahead.revise(lambda: self._pipeline.tracker.place((x, y), keep_match=True))
        settings.placement = stage.placement = settings.placement._replace(offset=(0, 0))
        if after := estimate and stage.bounds(estimate):
            settings.placement = as_it_looked(settings.placement, before, after)

    def _use(self, path: Path, opened: Opened) -> None:
        choices = self._pipeline.choices
        if source := opened.source:
            self._change_source(lambda: source)
        elif opened.surroundings:
            self._pipeline.change_surroundings(opened.surroundings)
        else:
            self._pipeline.choices = replace(choices, subjects={**choices.subjects, printable(path.stem): opened.model})
            self._settings.subject = printable(path.stem)
        self._announce(f"opened {path}.", f"Opened {path.name}")

    def _change_source(self, opened: Callable[[], Source]) -> None:
        if self._player.recording:
            raise MediaError("Stop the recording first, since another source may have another size.")
        self._player.change_source(opened())

    def _switch_camera(self) -> None:
        source = self._player.source
        if isinstance(source, Webcam):
            self._player.lookahead.revise(partial(self._next_camera, source))
        else:
            self._change_source(_any_webcam)
            source = self._player.source
        assert isinstance(source, Webcam)
        self._announce(f"showing {source.name}.", f"Showing {source.name}")

    def _next_camera(self, webcam: Webcam) -> None:
        webcam.switch()
        self._pipeline.tracker.reset()
        self._settings.referenced = False

    def _switch_divider(self) -> None:
        """It opens through the middle of the object."""
        settings, shown = self._settings, self._player.shown
        share, bounds = 0.5, self._pipeline.stage.bounds(shown.estimate) if shown else None
        if shown and bounds and (lens := shown.estimate.lens).shows(bounds.pose):
            share = float(lens.project(bounds.pose, np.zeros(3))[0]) / lens.size[0]
        settings.divider = (1 - share if settings.mirrored else share) if settings.divider is None else None

    def _escape(self) -> None:
        """Undoes what has taken over the window, or else closes the panel, or else quits."""
        settings = self._settings
        if settings.full_screen or settings.picking_white:
            settings.full_screen = settings.picking_white = False
        elif settings.panel:
            settings.panel = None
        else:
            self._player.stopped = True

    def _screenshot(self) -> None:
        if not self._player.shown:
            raise MediaError("There is no picture to save yet.")
        path = save_picture(self._pipeline.picture())
        self._announce(f"saved {path}.", f"Saved as {path.resolve()}")

    def _switch_recording(self) -> None:
        if not self._player.recording:
            self._player.start_recording()
        elif isinstance(path := self._player.stop_recording(), Path):
            self._interface.hints.notify(f"Saved as {path.resolve()}")

    def _announce(self, in_terminal: str, in_window: str) -> None:
        self._player.say(in_terminal)
        self._interface.hints.notify(in_window)


def _any_webcam() -> Webcam:
    try:
        return Webcam(None, USUAL_SIZE, USUAL_RATE)
    except MediaError as error:
        raise MediaError("No camera was found. arcolor demo --source 0 says why.") from error
