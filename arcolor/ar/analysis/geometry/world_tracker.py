"""Follows the camera through a map, and presents that as the world. It knows of no object."""

import itertools
from collections.abc import Collection

from arcolor.ar.analysis.geometry.host_anchors import HostAnchors
from arcolor.ar.analysis.geometry.mapper import Given, Mapper
from arcolor.ar.analysis.geometry.scale import Ruler, find_scale
from arcolor.ar.analysis.geometry.world_view import WorldView
from arcolor.ar.analysis.motion.meter import Motion
from arcolor.ar.estimate import Spot
from arcolor.ar.world import World
from arcolor.arrays import Array

_MAP_NUMBERS = itertools.count(1)  # By these, a hit is never taken for one of another map.


class WorldTracker:
    def __init__(self, given: Given, ruler: Ruler | None) -> None:
        """What is given of the first frame, and the ruler, hold for the first map only."""
        self.lens, self.anchors = given.lens, HostAnchors()
        self._given, self._ruler, self._is_measured = given, ruler, True
        self._mapper: Mapper | None = None
        self._view: WorldView | None = None
        self._map_number = 0
        self.is_blind = False
        """Whether the map began on a frame with no texture, as a webcam's first ones are."""
        self.seconds_lost = 0.0

    @property
    def has_map(self) -> bool:
        return self._mapper is not None

    @property
    def mapper(self) -> Mapper:
        assert self._mapper
        return self._mapper

    @property
    def view(self) -> WorldView:
        """The present survey, with its scale."""
        survey = self.mapper.survey
        if not self._view or self._view.survey is not survey:
            scale = find_scale(survey, self.lens, self._ruler)
            scale = scale._replace(is_measured=scale.is_measured and self._is_measured)
            self._view = WorldView(survey, scale, self._map_number)
        return self._view

    def begin(self, frame: Array, motion: Motion) -> None:
        """Starts a map at this frame."""
        self._begin(frame, motion, self._given)
        self.anchors.forget_spot()

    def begin_with(self, frame: Array, motion: Motion, given: Given, ruler: Ruler, *, is_measured: bool) -> None:
        """Starts a map at this frame, with what markers show of it."""
        self._ruler, self._is_measured = ruler, is_measured
        self._begin(frame, motion, given)

    def follow(self, frame: Array, motion: Motion) -> None:
        if not self.is_blind:
            self.mapper.locate(frame, motion)
        self.seconds_lost = (self.seconds_lost + motion.elapsed) * self.mapper.is_lost

    def world(self, spot: Spot | None, keyframes: Collection[int]) -> World | None:
        """Returns the world of the last frame, or of the spot alone while there is no map. The keyframes are kept."""
        if not self._mapper:
            return self.anchors.in_world(None, None, spot)
        if self._mapper.is_lost:
            return None
        world = self.anchors.in_world(self.view, self._mapper.pose, spot)
        self._mapper.needed = {0, *keyframes, *self.anchors.keyframes}
        return world

    def forget(self) -> None:
        """Drops the map. What the user said of the first frame goes too, unless the map showed nothing."""
        if self._mapper:
            self._mapper.finish()
            if not self.is_blind:
                self._given, self._ruler = self._given._replace(pitch=None, roll=None), None
        self._mapper = None
        self.anchors.forget_map()

    def look_afresh(self, frame: Array) -> None:
        """Once a camera has woken, its frames show edges that its first did not."""
        if self._mapper:
            self._mapper.look_afresh(frame)

    def start_deferred(self) -> None:
        if self._mapper:
            self._mapper.start_deferred()

    def _begin(self, frame: Array, motion: Motion, given: Given) -> None:
        self._mapper, self._map_number = Mapper(frame, motion, given), next(_MAP_NUMBERS)
        self.is_blind = not motion.has_texture
