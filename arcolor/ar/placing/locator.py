"""Where the object stands: on a chosen spot, or else among markers, or else in open space."""

from typing import NamedTuple

from arcolor.ar.analysis.geometry.mapper import Given
from arcolor.ar.analysis.geometry.markers.board import Board
from arcolor.ar.analysis.geometry.markers.board_tracker import Found
from arcolor.ar.analysis.geometry.markers.observer import MarkerObserver
from arcolor.ar.analysis.geometry.scale import Ruler
from arcolor.ar.analysis.geometry.world_tracker import WorldTracker
from arcolor.ar.analysis.motion.camera_state import CameraState
from arcolor.ar.analysis.motion.meter import Motion
from arcolor.ar.estimate import Spot, State
from arcolor.ar.lens import Lens
from arcolor.ar.placing.spot_keeper import SpotKeeper
from arcolor.ar.world import World
from arcolor.arrays import Array


class Location(NamedTuple):
    lens: Lens
    spot: Spot | None
    state: State
    board: Board | None = None
    seen: int = 0
    """Markers. With a board but none seen, the pose is carried on from earlier frames."""
    sees_surface: bool = True
    is_carried: bool = False
    """Whether the spot is on a book or a sheet that moves through the scene."""
    world: World | None = None

    def __str__(self) -> str:
        if not self.board:
            return self.state
        if not self.seen:
            return "markers lost, coasting"
        name = "arcolor sheet" if self.board.is_sheet else f"{self.seen} of {self.board.dictionary}"
        return f"{name}, mirrored" if self.board.mirrored else name


class Locator:
    def __init__(self, given: Given, ruler: Ruler | None, dictionary: str | None) -> None:
        self.tracker = WorldTracker(given, ruler)
        self._markers, self._keeper = MarkerObserver(self.tracker, dictionary), SpotKeeper(self.tracker)
        self._last: Location | None = None
        self._is_placed = self._is_on_markers = False

    @property
    def wants_keyframe(self) -> bool:
        return (self._markers if self._is_on_markers else self._keeper).wants_keyframe

    def place(self, pixel: tuple[float, float] | None) -> None:
        """In the next frame. None leaves the choice to the locator again."""
        self._is_placed, self._is_on_markers, self._last = pixel is not None, False, None
        self._keeper.place(pixel)
        self._markers.forget()

    def locate(self, frame: Array, motion: Motion) -> Location:
        last = self._last
        self._keeper.follow_camera(frame, motion, is_on_markers=self._is_on_markers)
        is_adrift = not last or last.state in ("lost", "no texture", "markers")
        if found := None if self._is_placed else self._markers.find(frame, motion, is_urgent=is_adrift):
            location = self._on_markers(found, motion)
        elif last and self._is_on_markers and self._keeper.wants_keyframe and not self.tracker.is_at_keyframe:
            location = last._replace(seen=0)  # A new spot needs a keyframe, which the next frame will be.
        else:
            stood = self._keeper.track(frame, motion)
            location = Location(
                stood.lens, stood.spot, stood.state, sees_surface=stood.sees_surface, is_carried=stood.is_carried
            )
        self._last, self._is_on_markers = location, bool(found)
        return location._replace(world=self.tracker.world(self._keeper.keyframes))

    def _on_markers(self, found: Found, motion: Motion) -> Location:
        markers, last, spot = self._markers, self._last, self._markers.spot_on(found)
        if self.tracker.is_at_keyframe:
            if markers.lies_level:
                self._keeper.stand_at(spot, motion)
            else:
                self._keeper.place(None)
        has_moved = bool(last and last.spot and last.spot.pose is not found.pose)
        is_carried = has_moved and motion.state is CameraState.STILL
        return Location(self.tracker.corrected_lens, spot, "markers", found.board, found.seen, is_carried=is_carried)
