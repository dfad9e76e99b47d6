"""Keeps the object on a spot of a level surface: one that was given, or one of its own choosing."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from arcolor.ar.analysis.geometry.mapper import Mapper, Survey
from arcolor.ar.analysis.geometry.optics import nominal_rays
from arcolor.ar.analysis.geometry.world_tracker import WorldTracker
from arcolor.ar.analysis.motion.camera_state import CameraState
from arcolor.ar.analysis.motion.meter import Motion
from arcolor.ar.analysis.motion.patches import mapped
from arcolor.ar.estimate import Spot, State
from arcolor.ar.frames import scaling
from arcolor.ar.lens import IDENTITY, Lens, Pose
from arcolor.ar.placing import held_spot
from arcolor.ar.placing.carrier import Carrier
from arcolor.ar.placing.held_spot import HeldSpot
from arcolor.ar.placing.level_space import downness, levelness
from arcolor.ar.placing.open_space import Choice, choose_spot, grid_size
from arcolor.ar.placing.table_edges import table_edges
from arcolor.arrays import Array


@dataclass(frozen=True)
class SpotParameters:
    review_seconds: tuple[float, ...] = 0.17, 0.43, 0.7
    """Before a still camera, a spot of our own is judged again at these times, by what has been seen to move."""
    fade_seconds: float = 0.12
    """For the object to fade out, and as long to fade in elsewhere."""
    timeout_seconds: float = 1.5
    """A spot of our own that is lost is sought for this long, before another takes its place."""
    set_down_seconds: float = 0.5
    """A camera that rests for this long has been set down, and may be looking at something else."""


class Standing(NamedTuple):
    lens: Lens
    spot: Spot | None
    state: State
    sees_surface: bool
    is_carried: bool


class SpotKeeper:
    def __init__(self, tracker: WorldTracker, limits: SpotParameters = SpotParameters()) -> None:
        self._tracker, self._limits = tracker, limits
        self._wanted: HeldSpot
        """Where the object should be. What is shown eases or fades over to it."""
        self.place(None)

    @property
    def keyframes(self) -> set[int]:
        """The numbers of those that the map must keep."""
        return {self._shown.keyframe, self._wanted.keyframe} if self._shown else set()

    @property
    def _lens(self) -> Lens:
        return self._tracker.corrected_lens

    def place(self, pixel: tuple[float, float] | None) -> None:
        self._pixel, self.wants_keyframe = None if pixel is None else np.array(pixel, float), True
        self._shown: HeldSpot | None = None
        self._last_foot: Array | None = None
        self._carrier: Carrier | None = None
        self._choice: Choice | None = None
        self._reviews, self._age, self._is_confirmed, self._opacity = list(self._limits.review_seconds), 0.0, False, 1.0

    def stand_at(self, spot: Spot, motion: Motion) -> None:
        """Takes the spot that markers give in the map's newest keyframe, so that the object stays when they go."""
        (rotation, position), mapper = spot.pose, self._tracker.mapper
        self.place(None)
        self._stand_on(self._lens.project(spot.pose, np.zeros(3)), motion)
        found = held_spot.spot_of(self._wanted, mapper.survey, IDENTITY).pose
        turn = float(np.arctan2(*(found.rotation.T @ rotation)[1::-1, 0]))
        kept = {"zoom": found.position[2] / position[2], "turn": turn, "metres": spot.metres, "scale": spot.scale}
        self._shown = self._wanted = self._wanted._replace(**kept)
        self._reviews, self._is_confirmed = [], True

    def track(self, frame: Array, motion: Motion) -> Standing:
        """The camera must have been followed into this frame."""
        mapper = self._tracker.mapper
        if not self._shown:
            self._stand_on(self._choose(frame, motion) if self._pixel is None else self._pixel, motion)
        elif self._pixel is None and not mapper.is_lost:
            self._review(frame, motion)
        elif self._carrier and motion.state is CameraState.STILL and not mapper.is_lost:
            self._carry(self._carrier, motion)
        spot = None if mapper.is_lost else self._spot(mapper, motion)
        self._last_foot = self._lens.project(spot.pose, np.zeros(3)) if spot and self._lens.shows(spot.pose) else None
        is_carried = bool(self._carrier and self._carrier.is_moving)
        return Standing(
            self._lens, spot, self._state(motion, is_carried), not self._choice or self._choice.on_desk, is_carried
        )

    def follow_camera(self, frame: Array, motion: Motion, *, is_on_markers: bool) -> None:
        """Finds the camera in the map. A new map begins where the old one is of no more use."""
        tracker = self._tracker
        if tracker.has_map:
            tracker.follow(frame, motion)
            is_needed = self._pixel is not None or tracker.anchors.keyframes
            is_given_up = not is_needed and tracker.seconds_lost > self._limits.timeout_seconds
            can_do_better = motion.has_texture and (tracker.is_blind or is_given_up)
            if can_do_better or (tracker.mapper.is_lost and not (self._shown or is_on_markers)):
                tracker.forget()
                self.place(None if self._pixel is None else tuple(self._pixel))
        if not tracker.has_map:
            tracker.begin(frame, motion)

    def _stand_on(self, pixel: Array, motion: Motion) -> None:
        """The frame's camera must be where the newest keyframe's is."""
        mapper, lens = self._tracker.mapper, self._tracker.lens
        survey = self._survey = mapper.survey
        self._wanted = held_spot.held_at(survey, -1, lens, pixel, self._tracker.view.scale)
        self._shown = self._shown or self._wanted
        self.wants_keyframe = False
        self._edges = table_edges(self._wanted, survey)
        self._rests: dict[int, tuple[int, Pose]] = {}
        if self._pixel is not None:
            self._carrier = Carrier(motion.view, mapped(scaling(lens.size, motion.view.size), pixel), motion.rest)
            self._put_down = self._wanted

    def _spot(self, mapper: Mapper, motion: Motion) -> Spot:
        assert self._shown
        survey, lens = mapper.survey, self._tracker.lens
        if survey is not self._survey:
            self._survey, self._wanted = survey, held_spot.settled(self._wanted, survey, self._tracker.view.scale)
            self._edges, step = table_edges(self._wanted, survey), motion.step_in(lens.size)
            if self._last_foot is not None and step is not None and self._shown.nominal is self._wanted.nominal:
                ray = survey.world.optics.rays(nominal_rays(lens, mapped(step, self._last_foot)))
                pose = self._from_keyframe(mapper, motion)
                self._shown = held_spot.held_on_ray(self._shown, self._wanted, survey, pose, ray)
        fading = motion.elapsed / self._limits.fade_seconds
        if self._shown.nominal is self._wanted.nominal:
            self._shown, self._opacity = (
                held_spot.eased(self._shown, self._wanted, motion.elapsed),
                min(self._opacity + fading, 1),
            )
        else:
            self._opacity = max(self._opacity - fading, 0)
            self._shown = self._shown if self._opacity else self._wanted
        spot = held_spot.spot_of(self._shown, survey, self._from_keyframe(mapper, motion))._replace(
            opacity=self._opacity
        )
        return spot._replace(edges=self._edges) if self._shown.nominal is self._wanted.nominal else spot

    def _from_keyframe(self, mapper: Mapper, motion: Motion) -> Pose:
        """While the camera rests, that is held to the pixel, and after a knock it is the same again."""
        assert self._shown
        world, number = mapper.survey.world, self._shown.keyframe
        pose = mapper.pose.after(world.pose(world.index_of(number)).inverse)
        if motion.state is not CameraState.STILL:
            return pose
        if self._rests.get(number, (-1, pose))[0] != motion.rest:
            self._rests[number] = motion.rest, pose
        return self._rests[number][1]

    def _carry(self, carrier: Carrier, motion: Motion) -> None:
        """A spot that was clicked on a book goes where the book goes, for as long as the camera has not moved."""
        assert self._shown
        if moved := carrier.follow(motion):
            lens, start = self._tracker.lens, self._put_down
            nominal = nominal_rays(lens, mapped(scaling(motion.view.size, lens.size), moved.pixel))
            change: dict[str, Any] = {
                "nominal": nominal,
                "zoom": start.zoom * moved.zoom,
                "turn": start.turn + moved.turn,
            }
            self._shown, self._wanted = self._shown._replace(**change), self._wanted._replace(**change)

    def _choose(self, frame: Array, motion: Motion, level: Array | None = None, earlier: Array | None = None) -> Array:
        down = downness(self._tracker.mapper.survey, self._tracker.mapper.pose, grid_size(self._lens.size))
        self._choice = choose_spot(frame, motion.activity, down, level, earlier)
        return self._choice.pixel

    def _review(self, frame: Array, motion: Motion) -> None:
        """Moves a spot of our own that turns out to be a poor one: by what moves there, or once by the map."""
        mapper, level, is_still = self._tracker.mapper, None, motion.state is CameraState.STILL
        self._age += motion.elapsed
        if is_still and not motion.rest and self._reviews and self._age >= self._reviews[0]:
            del self._reviews[0]
        elif motion.is_keyframe and (self.wants_keyframe or not self._is_confirmed):
            level = levelness(mapper.survey, mapper.pose, frame) if _is_mature(mapper.survey) else None
            if level is None and not self.wants_keyframe:
                return
            self._is_confirmed, self.wants_keyframe = level is not None, False
        else:
            seconds = motion.seconds_in_state
            is_set_down = is_still and motion.rest and 0 <= seconds - self._limits.set_down_seconds < motion.elapsed
            self.wants_keyframe = bool(is_set_down) and self._should_choose_again(motion)
            return
        foot = self._foot(motion)
        if (pixel := self._choose(frame, motion, level, foot)) is not foot:
            self._stand_on(pixel, motion)

    def _should_choose_again(self, motion: Motion) -> bool:
        """Whether the camera has been set down to look at something else, or at the desk that it was asked for."""
        return self._foot(motion) is None or bool(self._choice and not self._choice.on_desk)

    def _foot(self, motion: Motion) -> Array | None:
        """Its pixel, if it is in view."""
        world = self._tracker.mapper.survey.world
        keyframe = world.pose(world.index_of(self._wanted.keyframe))
        pose = held_spot.spot_of(
            self._wanted, self._tracker.mapper.survey, self._tracker.mapper.pose.after(keyframe.inverse)
        ).pose
        return self._lens.project(pose, np.zeros(3)).clip(0) if self._lens.shows(pose) else None

    def _state(self, motion: Motion, is_carried: bool) -> State:
        if self._tracker.mapper.is_lost:
            return "lost"
        if self._tracker.is_blind:
            return "no texture"
        return "still" if motion.state is CameraState.STILL and not is_carried else "following"


def _is_mature(survey: Survey) -> bool:
    """Whether it knows the depths of most of what it has seen more than once."""
    return bool(survey.planes and len(survey.world.well_placed) > 0.5 * np.count_nonzero(survey.world.times_seen > 2))
