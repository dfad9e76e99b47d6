"""Where the object stands: on a chosen spot, or else among markers, or else in open space."""

from dataclasses import dataclass
from typing import NamedTuple

from arcolor.ar.analysis.geometry.mapper import Given
from arcolor.ar.analysis.geometry.markers.board import Board
from arcolor.ar.analysis.geometry.markers.board_tracker import Markers, spot_on
from arcolor.ar.analysis.geometry.scale import Ruler
from arcolor.ar.analysis.geometry.world_tracker import WorldTracker
from arcolor.ar.analysis.motion.camera_state import CameraState
from arcolor.ar.analysis.motion.meter import Motion
from arcolor.ar.estimate import Spot, State
from arcolor.ar.lens import Lens
from arcolor.ar.placing.spot_keeper import SpotKeeper
from arcolor.ar.world import World
from arcolor.arrays import Array


@dataclass(frozen=True)
class LocatorParameters:
    marker_search_seconds: float = 0.8
    """Between looks for markers, while the object stands elsewhere. Each look takes a frame's time."""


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
    def __init__(
        self, given: Given, ruler: Ruler | None, dictionary: str | None, limits: LocatorParameters = LocatorParameters()
    ) -> None:
        self._lens, self._ruler, self._limits = given.lens, ruler, limits
        self.tracker = WorldTracker(given, ruler)
        self._markers, self._keeper = Markers(given.lens, dictionary), SpotKeeper(self.tracker)
        self._last: Location | None = None
        self._is_placed, self._since_search, self._metres = False, 0.0, 0.0

    @property
    def wants_keyframe(self) -> bool:
        return self._keeper.wants_keyframe and not (self._last and self._last.board)

    def place(self, pixel: tuple[float, float] | None) -> None:
        """In the next frame. None leaves the choice to the locator again."""
        self._is_placed, self._last = pixel is not None, None
        self._keeper.place(pixel)
        self.tracker.anchors.forget_spot()

    def locate(self, frame: Array, motion: Motion) -> Location:
        last, is_still = self._last, motion.state is CameraState.STILL
        if location := None if self._is_placed or self.tracker.anchors.keyframes else self._on_markers(frame, motion):
            self._keeper.forget()
        else:
            if last and last.board and last.spot and is_still and motion.has_texture:
                self._keeper.carry_on(frame, motion, last.spot)  # The markers are covered, and the object stays.
            found = self._keeper.track(frame, motion)
            location = Location(
                found.lens, found.spot, found.state, sees_surface=found.sees_surface, is_carried=found.is_carried
            )
        self._last = location
        return location._replace(world=self.tracker.world(location.spot, self._keeper.keyframes))

    def _on_markers(self, frame: Array, motion: Motion) -> Location | None:
        last, self._since_search = self._last, self._since_search + motion.elapsed
        is_adrift = not last or last.state in ("lost", "no texture", "markers")
        search = is_adrift or self._since_search > self._limits.marker_search_seconds - 1e-6
        self._since_search *= not search
        found = self._markers.track(
            frame, motion.elapsed, search=search, camera_is_still=motion.state is CameraState.STILL
        )
        if not found:
            return None
        spot = spot_on(found)
        if self._ruler and not last:
            self._metres = self._ruler.metres / found.pose.distance_on_ground(self._lens.rays(self._ruler.pixels))
        spot = spot._replace(metres=self._metres, measured_by="ruler") if self._metres else spot
        has_moved = bool(last and last.spot and last.spot.pose is not found.pose)
        is_carried = has_moved and motion.state is CameraState.STILL
        return Location(self._lens, spot, "markers", found.board, found.seen, is_carried=is_carried)
