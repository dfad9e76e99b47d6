"""The one thing that the window says at a time."""

import time

from arcolor.ar import Estimate
from arcolor.demo.settings import Settings

_LEAST_SECONDS, _SECONDS_A_LETTER = 3.0, 0.05  # For which a notice stays.
_LESSONS = {
    "move": "Drag to move it",
    "turn": "Drag the ring to turn it",
    "size": "Scroll to make it larger or smaller",
}


class Hints:
    def __init__(self) -> None:
        self._lessons = dict(_LESSONS)
        self._notice, self._until = "", 0.0

    @property
    def is_teaching_the_ring(self) -> bool:
        return "move" in self._lessons or "turn" in self._lessons

    def notify(self, message: str) -> None:
        self._notice, self._until = message, time.perf_counter() + _LEAST_SECONDS + _SECONDS_A_LETTER * len(message)

    def learned(self, lesson: str) -> None:
        self._lessons.pop(lesson, None)

    def current(self, settings: Settings, estimate: Estimate | None, silent_camera: str | None) -> str:
        """The most urgent. It is empty when there is nothing to say."""
        if settings.picking_white:
            return "Click something white, such as paper"
        if time.perf_counter() < self._until:
            return self._notice
        if silent_camera:
            return f"{silent_camera} is sending no picture"
        if settings.paused:
            return "Paused: press Space to go on"
        if not estimate:
            return ""
        if estimate.state == "lost":
            return "Lost the table: turn back slowly"
        if not estimate.sees_surface:
            return "Point the camera at a table"
        if estimate.state == "no texture":
            return "There is too little detail to follow: keep the camera still"
        return next(iter(self._lessons.values()), "")
