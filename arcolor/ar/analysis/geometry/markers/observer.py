"""Finds markers, and gives the world what they show: its metres, and which way is up."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arcolor.ar.analysis.geometry.markers.attitude import lie_level
from arcolor.ar.analysis.geometry.markers.board import Board
from arcolor.ar.analysis.geometry.markers.board_tracker import Found, Markers, spot_on
from arcolor.ar.analysis.geometry.optics import Optics, nominal_rays
from arcolor.ar.analysis.geometry.scale import KnownDepth, depth_in_metres
from arcolor.ar.analysis.geometry.surfaces import inverse_depth_at
from arcolor.ar.analysis.geometry.world_tracker import WorldTracker
from arcolor.ar.analysis.motion.camera_state import CameraState
from arcolor.ar.analysis.motion.meter import Motion
from arcolor.ar.estimate import Spot
from arcolor.arrays import Array


@dataclass(frozen=True)
class ObserverParameters:
    search_seconds: float = 0.8
    """Between looks for markers, while the map is followed without them. Each look takes a frame's time."""


class _Size(NamedTuple):
    board: Board
    spot: Spot
    """It has the board's metres."""
    from_map: int | None = None
    """The number of the map that gave them. Otherwise the board gives the map its metres."""


class MarkerObserver:
    def __init__(
        self, tracker: WorldTracker, dictionary: str | None, limits: ObserverParameters = ObserverParameters()
    ) -> None:
        self._tracker, self._markers, self._limits = tracker, Markers(tracker.lens, dictionary), limits
        self.lies_level = self.wants_keyframe = False
        self._found: Found | None = None
        self._since_search = 0.0
        self._size: _Size | None = None

    def find(self, frame: Array, motion: Motion, *, is_urgent: bool) -> Found | None:
        """The frame must have been followed in the map."""
        last, self._since_search = self._found, self._since_search + motion.elapsed
        search = is_urgent or self._since_search > self._limits.search_seconds - 1e-6
        self._since_search *= not search
        is_still = motion.state is CameraState.STILL
        tracker, survey = self._tracker, self._tracker.mapper.survey
        if not last:
            self._markers.lens = tracker.corrected_lens if survey.planes else tracker.lens
        found = self._found = self._markers.track(frame, motion.elapsed, search=search, camera_is_still=is_still)
        if not found:
            tracker.hold_lens(None)
            return None
        if not last:  # Markers are often waved about by hand, which would mislead the map about the focal length.
            tracker.hold_lens(survey.world.optics if survey.planes else Optics())
        if not (self._size and self._size.board is found.board):
            self._size = self._size_of(found)
        # A still camera makes no keyframes, so markers that are new, or were moved and are now covered, need one.
        is_new = not (last and last.board is found.board)
        self.wants_keyframe |= is_new or bool(last and is_still and last.seen and not found.seen)
        if self._tracker.is_at_keyframe:
            self._observe(found, frame)
        self.wants_keyframe &= not (motion.is_keyframe or self._tracker.is_new)
        return found

    def forget(self) -> None:
        if self._found:
            self._tracker.hold_lens(None)
        self._found, self.wants_keyframe = None, False

    def spot_on(self, found: Found) -> Spot:
        assert self._size
        return self._size.spot._replace(pose=found.pose)

    def _observe(self, found: Found, frame: Array) -> None:
        assert self._size
        tracker, world = self._tracker, self._tracker.mapper.survey.world
        if self.wants_keyframe or tracker.is_new:
            self._level_by(found, frame)
        if self._size.from_map == tracker.map_number:
            self._size = self._size_of(found)
            return
        spot, number = self._size.spot, world.keyframes[-1].number
        nominal = nominal_rays(tracker.lens, self._markers.lens.project(found.pose, np.zeros(3)))
        depth = float(found.pose.position[2]) * spot.metres / self._markers.lens.focal
        tracker.measure(KnownDepth(number, nominal, depth, self.lies_level, spot.measured_by))

    def _level_by(self, found: Found, frame: Array) -> None:
        """Markers may correct a vertical that the map or a host relies on, but not overturn it."""
        mapper, normal = self._tracker.mapper, found.pose.rotation[:, 2]
        if mapper.survey.planes or self._tracker.anchors.keyframes:
            self.lies_level = bool(normal @ mapper.pose.rotation @ mapper.survey.up > np.sqrt(0.5))
        else:
            self.lies_level = lie_level(found, frame, mapper.given_for_newest, None)
        if self.lies_level:
            mapper.level_by(normal)

    def _size_of(self, found: Found) -> _Size:
        """The metres come from a ruler, the sheet, or the world that the markers are found in, in that order."""
        tracker, spot = self._tracker, spot_on(found)
        if tracker.is_new and (ruler := tracker.take_ruler()):
            metres = ruler.metres / found.pose.distance_on_ground(self._markers.lens.rays(ruler.pixels))
            return _Size(found.board, spot._replace(metres=metres, measured_by="ruler"))
        if spot.measured_by or tracker.is_new or tracker.is_blind or tracker.mapper.is_lost:
            return _Size(found.board, spot)
        metres = self._depth_in_world(found.pose.position) / float(found.pose.position[2])
        spot = spot._replace(metres=metres, measured_by=tracker.view.scale.measured_by)
        return _Size(found.board, spot, tracker.map_number)

    def _depth_in_world(self, direction: Array) -> float:
        """Returns the metres to the surface that the camera sees in that direction, as from the newest keyframe."""
        mapper = self._tracker.mapper
        survey, rotation = mapper.survey, mapper.survey.world.rotations[-1]
        ray = rotation @ mapper.pose.rotation.T @ direction
        ray, up = ray / ray[2], rotation @ survey.up
        inverse_depth = inverse_depth_at(survey.world, len(survey.world.keyframes) - 1, ray, survey.up)
        return depth_in_metres(self._tracker.view.scale, survey, up, ray, inverse_depth)
