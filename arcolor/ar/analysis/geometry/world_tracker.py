"""Follows the camera through a map, and presents that as the world. It knows of no object."""

import itertools
from collections.abc import Collection

from arcolor.ar.analysis.geometry.host_anchors import HostAnchors
from arcolor.ar.analysis.geometry.mapper import Given, Mapper
from arcolor.ar.analysis.geometry.optics import LensPrior, Optics
from arcolor.ar.analysis.geometry.scale import KnownDepth, Ruler, find_scale, scale_through
from arcolor.ar.analysis.geometry.world_view import WorldView
from arcolor.ar.analysis.motion.meter import Motion
from arcolor.ar.lens import Lens
from arcolor.ar.world import World
from arcolor.arrays import Array

_MAP_NUMBERS = itertools.count(1)  # By these, a hit is never taken for one of another map.


class WorldTracker:
    def __init__(self, given: Given, ruler: Ruler | None) -> None:
        """What is given of the first frame, and the ruler, hold for the first map only."""
        self.lens, self.anchors = given.lens, HostAnchors()
        self._given, self._ruler, self._corrected = given, ruler, (Optics(), given.lens)
        self._free_prior = given.prior
        self._known: KnownDepth | None = None
        self._mapper: Mapper | None = None
        self._view: WorldView | None = None
        self.map_number = 0
        self.is_blind = False
        """Whether the map began on a frame with no texture, as a webcam's first ones are."""
        self.is_new = False
        """Whether the map began at the last frame."""
        self.is_at_keyframe = False
        """Whether the last frame is the map's newest keyframe."""
        self.seconds_lost = 0.0

    @property
    def has_map(self) -> bool:
        return self._mapper is not None

    @property
    def corrected_lens(self) -> Lens:
        if (optics := self.mapper.survey.world.optics) != self._corrected[0]:
            self._corrected = optics, optics.applied_to(self.lens)
        return self._corrected[1]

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
            if self._known and not self._ruler:
                scale = scale_through(self._known, survey, self.corrected_lens.focal, scale)
            self._view = WorldView(survey, scale, self.map_number)
        return self._view

    def begin(self, frame: Array, motion: Motion) -> None:
        """Starts a map at this frame."""
        self._mapper, self.map_number = Mapper(frame, motion, self._given), next(_MAP_NUMBERS)
        self.is_new, self.is_blind, self.is_at_keyframe = True, not motion.has_texture, motion.has_texture

    def follow(self, frame: Array, motion: Motion) -> None:
        if not self.is_blind:
            self.mapper.locate(frame, motion)
        self.seconds_lost = (self.seconds_lost + motion.elapsed) * self.mapper.is_lost
        self.is_new = False
        self.is_at_keyframe = motion.is_keyframe and not (self.is_blind or self.mapper.is_lost)

    def measure(self, known: KnownDepth) -> None:
        """Takes the metres from that point, unless the user's ruler gives them."""
        self._known, self._view = known, None

    def take_ruler(self) -> Ruler | None:
        """Hands over the ruler, for one who can measure it on a better plane than the map has."""
        ruler, self._ruler, self._view = self._ruler, None, None
        return ruler

    def hold_lens(self, optics: Optics | None) -> None:
        """Keeps the lens at those optics, in later maps too. With None, the map may correct it again."""
        prior = self._free_prior if optics is None else LensPrior(optics, 0, 0)
        if prior != self._given.prior:
            self._given = self._given._replace(prior=prior)
            self.mapper.believe(prior._replace(mean=optics or self.mapper.survey.world.optics))

    def world(self, keyframes: Collection[int]) -> World | None:
        """Returns the world of the last frame, unless the camera is lost. The map keeps those keyframes."""
        if self.mapper.is_lost:
            return None
        world = self.anchors.in_world(self.view, self.mapper.pose)
        self.mapper.needed = {0, *keyframes, *self.anchors.keyframes, self._known.keyframe if self._known else 0}
        return world

    def forget(self) -> None:
        """Drops the map. What the user said of the first frame goes too, unless the map showed nothing."""
        if self._mapper:
            self._mapper.finish()
            if not self.is_blind:
                self._given, self._ruler = self._given._replace(pitch=None, roll=None), None
        self._mapper = self._known = None
        self.anchors.forget_map()

    def look_afresh(self, frame: Array) -> None:
        """Once a camera has woken, its frames show edges that its first did not."""
        if self._mapper:
            self._mapper.look_afresh(frame)

    def start_deferred(self) -> None:
        if self._mapper:
            self._mapper.start_deferred()
