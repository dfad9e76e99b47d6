"""All that is in the window: it shows a frame with its controls, and shares the user's input out among them."""

import importlib.util
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arcolor.arrays import Array
from arcolor.demo import controls
from arcolor.demo.handling import Handle, Request
from arcolor.demo.hints import Hints
from arcolor.demo.pacing import WheelLimiter
from arcolor.demo.pipeline import Pipeline
from arcolor.demo.screen.display import Display
from arcolor.demo.screen.input import LEFT, RIGHT, Pointer
from arcolor.demo.screen.status import Status
from arcolor.demo.screen.window import Window
from arcolor.demo.settings import Settings

_RING_EDGES = 0.94, 1.06  # Shares of its radius.
_RING_SECONDS = 1.5  # For which it stays after the pointer has come to rest.
_LAMP_DEGREES = 360, -120  # For a drag across the whole picture, and down it.


class Wishes(NamedTuple):
    """What the user asked for that is more than a setting."""

    keys: list[str]
    requests: list[Request]
    dropped: list[Path]


class Interface:
    def __init__(self, window: Window, pipeline: Pipeline, settings: Settings) -> None:
        self.window, self._pipeline, self._settings = window, pipeline, settings
        self._display, self._handle, self._wheel = Display(window, pipeline), Handle(settings), WheelLimiter()
        self.hints = Hints()
        self._toolkit = None
        if importlib.util.find_spec("slimgui"):  # Intel Macs lack it, and show the hint in the title instead.
            from arcolor.demo.screen.toolkit import Toolkit

            self._toolkit = Toolkit(window)
        self._pressed_buttons: list[str] = []
        self._place, self._moved_at, self._holds_lamp = (-1.0, -1.0), -np.inf, False

    def show(self, status: Status, *, keeps_picture: bool = False) -> None:
        """`keeps_picture` shows the last frame, although the status has no estimate."""
        settings, title = self._settings, f"arcolor: {self._settings.method}"
        if status.estimate:
            self._handle.look_at(status.estimate, self._pipeline.stage.bounds(status.estimate))
        if min(self.window.pixels) > 0:  # Or it is minimised.
            status = status._replace(
                divider=self._display.show(settings, has_picture=keeps_picture or bool(status.estimate))
            )
            if not settings.is_bare:
                self._draw_ring()
            self._draw_widgets(status)
        if settings.is_bare:
            title += " (Esc leaves full screen)" if settings.full_screen else " (0 shows the controls)"
        elif status.hint and not self._toolkit:
            title += f" - {status.hint}"
        self.window.present(title, full_screen=settings.full_screen)

    def wishes(self) -> Wishes:
        """Since they were last asked for."""
        events, requests = self.window.input.take(), []
        if self._toolkit:
            self._toolkit.feed(events)
        for each in events.pointer:
            if request := self._point(each):
                requests.append(request)
        steps = self._wheel.admit(sum(events.wheel), time.perf_counter())
        if steps and not self._is_on_controls():
            controls.resize(self._settings, steps)
            self.hints.learned("size")
        pressed, self._pressed_buttons = self._pressed_buttons, []
        return Wishes(pressed + events.keys, requests, events.dropped)

    def close(self) -> None:
        if self._toolkit:
            self._toolkit.close()

    def _point(self, event: Pointer) -> Request | None:
        handle, last, self._place = self._handle, self._in_frame(self._place), event.place
        pixel, self._moved_at = self._in_frame(event.place), time.perf_counter()
        if event.action == "press" and self._is_on_controls():
            return None
        if event.button == RIGHT:
            self._holds_lamp = event.action == "press"
        elif event.action == "press" and event.button == LEFT:
            return handle.press(pixel, names_white=event.with_modifier)
        elif event.action == "release":
            handle.move(pixel)
            if handle.is_dragging and handle.grip != "divider":
                self.hints.learned("turn" if handle.grip == "ring" else "move")
            return handle.release(pixel)
        elif self._holds_lamp:
            controls.move_light(self._settings, *(pixel - last) / self._pipeline.after.size * _LAMP_DEGREES)
        else:
            handle.move(pixel)
        return None

    def _in_frame(self, place: tuple[float, float]) -> Array:
        return self._display.in_frame(place, mirrored=self._settings.mirrored)

    def _is_on_controls(self) -> bool:
        return bool(self._toolkit and self._toolkit.covers(self._place))

    def _draw_ring(self) -> None:
        """It lies under the object, or fainter where a click would stand the object."""
        handle, settings = self._handle, self._settings
        if settings.view != "composite" or settings.picking_white:
            return
        is_pointing = time.perf_counter() - self._moved_at < _RING_SECONDS and not self._is_on_controls()
        grip = handle.grip or (handle.hovered() if is_pointing else None)
        rings = []
        if grip in ("object", "ring") or handle.is_dragging or self.hints.is_teaching_the_ring:
            rings.append((False, 1.0 if grip == "ring" else 0.7))
        if grip == "ground" and not handle.is_dragging:
            rings.append((True, 0.3))
        for at_pointer, opacity in rings:
            inner, outer = (handle.ring(share, at_pointer=at_pointer) for share in _RING_EDGES)
            if inner is not None and outer is not None:
                self._display.draw_ring(inner, outer, opacity, mirrored=settings.mirrored)

    def _draw_widgets(self, status: Status) -> None:
        if not self._toolkit:
            return
        from arcolor.demo.screen import widgets

        with self._toolkit.frame():
            if not self._settings.is_bare:
                self._pressed_buttons += widgets.draw(self._toolkit, self._settings, self._pipeline.choices, status)
