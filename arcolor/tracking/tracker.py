"""Where the object stands: on a chosen spot, or else among markers, or else on a spot that has texture."""

from typing import Literal, NamedTuple

import numpy as np

from arcolor.arrays import Array
from arcolor.tracking.board import Board
from arcolor.tracking.features import Reducer, View
from arcolor.tracking.lens import Lens, Pose
from arcolor.tracking.markers import Markers
from arcolor.tracking.surface import Surface, guessed_pose

_SEARCH_EVERY = 15  # Frames between looks for markers, while a surface is followed.
_PATIENCE = 90  # Frames for which a spot that nobody chose is sought, before another takes its place.


class Tracking(NamedTuple):
    pose: Pose
    state: Literal["markers", "surface", "lost", "no texture"]
    """With no texture the pose is a guess, and when it is lost, the last that was known."""
    board: Board | None = None
    seen: int = 0
    """Markers. With a board but none seen, the pose is carried on from earlier frames."""

    def __str__(self) -> str:
        if not self.board:
            return self.state
        if not self.seen:
            return "markers lost, coasting"
        return "arcolor sheet" if self.board.is_sheet else f"{self.seen} of {self.board.dictionary}"


class Tracker:
    def __init__(self, lens: Lens, dictionary: str | None = None) -> None:
        self._lens, self._markers, self._reducer = lens, Markers(lens, dictionary), Reducer(lens)
        self._surface: Surface | None = None
        self._spot: Array | None = None
        self._frames = 0

    def place(self, pixel: tuple[float, float] | None) -> None:
        """In the next frame. None leaves the choice to the tracker again."""
        self._spot, self._surface, self._frames = None if pixel is None else np.array(pixel, float), None, 0

    def track(self, frame: Array) -> Tracking:
        if self._spot is None:
            idle = not self._surface or self._surface.frames_lost > 0
            self._frames += 1
            if found := self._markers.track(frame, search=idle or self._frames % _SEARCH_EVERY == 0):
                self._surface = None
                return Tracking(found.pose, "markers", found.board, found.seen)
        view = self._reducer(frame)
        if self._surface:
            self._surface.track(view)
        if not self._surface or (self._spot is None and self._surface.frames_lost > _PATIENCE):
            self._surface = self._chosen(view) or self._surface
        if not self._surface:
            return Tracking(guessed_pose(self._lens, self._spot), "no texture")
        return Tracking(self._surface.pose, "lost" if self._surface.frames_lost else "surface")

    def _chosen(self, view: View) -> Surface | None:
        pixel = self._spot
        if pixel is None and (richest := view.richest_spot()) is not None:
            pixel = (richest + 0.5) * self._lens.size / view.size - 0.5
        surface = None if pixel is None else Surface(self._lens, self._reducer, view, pixel)
        return surface if surface and surface.has_texture else None
