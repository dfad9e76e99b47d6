"""The states of following a camera, and every transition between them. docs/architecture.md has the diagram."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.following.belief import Belief
from arcolor.camera.following.falloff import Falloff
from arcolor.camera.following.keyframe import Keyframe
from arcolor.camera.following.keyframe_map import AGREEMENT, OVERLAP, KeyframeMap, Sighting
from arcolor.camera.following.odometry import Odometry
from arcolor.camera.following.registration import Alignment
from arcolor.camera.following.view import View
from arcolor.camera.illuminant import estimate_light, from_white, settling_frames
from arcolor.camera.response import NEUTRAL
from arcolor.kernels.response import apply_response

_LONGEST_START = 150  # Frames. A camera wakes within these, and after that what changes is its settings.
_NOISE = 0.005  # In sRGB. A change of a grey by less may be the fit's own noise.
# A camera counts as steady while a grey changes by less than this in each frame, in sRGB. One on the move is never
# quite steady, but one that wakes is quicker.
_CREEP = 0.003
# An earlier keyframe is looked for once in this many frames. More often costs time, and less often lets errors stand
# for longer.
_REVISIT_EVERY = 10
_LONGEST_STEP = 0.035  # Half widths that the view may move unseen. Further, keyframes are renewed too late.
# A view that moves by more than this many half widths a frame is too blurred to be trusted, unless it agrees well.
_WHIP_PAN = 0.1
_POOR_AGREEMENT = 0.75  # Agreement falls below this as a hand comes over the lens, but not before a cut.
_LONGEST_COVER = 75  # Frames. A lens that shows nothing for longer is not covered, but on a bare wall.
_LONGEST_BLUR = 5  # Views that show something else, before a hand or a fast pan is given up on.
_SAME_SCENE = 0.05  # The difference in sRGB up to which a view that cannot be tracked carries on from the last.
_BLIND_VARIANCE = 0.15**2  # What the log gains may have done while nothing could be measured.


@dataclass(frozen=True)
class Searching:
    """There is no keyframe to go by: at the start, and after a cut."""


@dataclass(frozen=True)
class Settling:
    """The light has been estimated, but the camera may still be finding its exposure and white."""

    keyframe: Keyframe
    steady_frames: float = 1
    is_in_place: bool = True
    """Whether the view is still the first one, in which a given pixel shows white."""
    frames: float = 0
    """Since the first estimate."""
    white: Array | None = field(default=None, compare=False)
    """The colour that the keyframe's belief takes for white, if it rests on one."""


@dataclass(frozen=True)
class Tracking:
    keyframe: Keyframe
    frames_since_revisit: float = 0


@dataclass(frozen=True)
class Lost:
    """The keyframe is not in sight, and its last response is held."""

    keyframe: Keyframe
    is_whip_pan: bool = False
    """Whether the view was turning too fast to hold, so that whatever comes next is the same shot."""
    bare_frames: float = 0
    busy_frames: int = 0
    is_continuous: bool = True
    """Whether each view has looked much like the one before."""


State = Searching | Settling | Tracking | Lost


class Change(Enum):
    """How a result relates to the one before."""

    FOLLOWED = auto()
    REVISED = auto()
    """The camera has not done this: the estimate has changed."""
    CUT = auto()


class Result(NamedTuple):
    belief: Belief | None
    change: Change


class _Step(NamedTuple):
    view: View
    white: Array | None
    frames: float
    motion: Array | None


class Follower:
    def __init__(self, reference: View | None, *, white: Array | None = None, estimates: bool = True) -> None:
        """`white` is a colour in the reference. Unless it `estimates`, there is no belief where only that is left."""
        response = NEUTRAL if reference is None or white is None else from_white(reference.colour.pixels, white)
        self._map = KeyframeMap(Keyframe(reference, Belief(response, "reference")) if reference else None)
        self._estimates, self._odometry, self._falloff = estimates, Odometry(), Falloff()
        self.state: State = Searching()
        self._belief: Belief | None = None
        self._last_view: View | None = None
        self._change = Change.CUT

    @property
    def frames_to_spare(self) -> int:
        """How many may be skipped before the next view, with no loss of accuracy."""
        return int(_LONGEST_STEP / max(self._odometry.speed, 1e-3))

    def anchor(self, view: View, belief: Belief) -> None:
        """Carry on from a view whose response is known."""
        self.state, self._last_view = self._begin(Keyframe(view, belief)), view

    def follow(self, view: View, frames: float = 1, white: Array | None = None, motion: Array | None = None) -> Result:
        """Take a view that is so many `frames` after the last. `white` is the colour of the pixel that was named.

        `motion` is the homography from the last view, if the caller has measured it.
        """
        step, self._change = _Step(view, white, frames, motion), Change.FOLLOWED
        match self.state:
            case Searching():
                self.state = self._relocalise(step, None) or self._estimate(step)
            case Settling() as state:
                self.state = self._settle(state, step)
            case Tracking() as state:
                is_whip_pan = self._odometry.speed > _WHIP_PAN and self._odometry.agreement < _POOR_AGREEMENT
                self.state = self._track(state, step) or self._lose(Lost(state.keyframe, is_whip_pan), step)
            case Lost() as state:
                self.state = self._track(Tracking(state.keyframe), step) or self._lose(state, step)
        self._last_view = view
        return Result(self._belief, self._change)

    def _estimate(self, step: _Step) -> Searching | Settling:
        self._change, self._belief = Change.CUT, None
        is_first = self._last_view is None or isinstance(self.state, Searching)
        belief = self._first_belief(step.view, white := step.white if is_first else None)
        if not belief:
            return Searching()
        return replace(self._begin_settling(step.view, belief), is_in_place=is_first, white=white)

    def _settle(self, state: Settling, step: _Step) -> State:
        """While the camera's settings move, the estimate is made again, and not followed."""
        keyframe, view = state.keyframe, step.view
        if step.white is not None and state.is_in_place and keyframe.view.is_blank:
            return self._revise(replace(state, frames=0), step)  # The first frame is the first that shows anything.
        state = replace(state, frames=state.frames + step.frames)
        alignment = self._odometry.track(keyframe, view, step.frames, step.motion)
        if sighting := self._map.revisit(view, keyframe):
            return self._measure(sighting, step) or state
        if alignment is None:
            if found := self._relocalise(step, keyframe):
                return found
            if not (view.is_bare or keyframe.view.is_bare or self._is_continuous(view)):
                return self._estimate(step)
            return self._revise(state, step) if _may_revise(state, step) else self._begin(keyframe)

        keyframe.homography = alignment.homography
        state = replace(state, is_in_place=state.is_in_place and alignment.is_unmoved)
        belief = keyframe.meter.measure(view, alignment, self._falloff)
        creep = 0 if alignment.is_unmoved else _CREEP * state.steady_frames
        is_steady = belief is not None and _change_of_grey(keyframe, belief) < _NOISE + creep
        has_found_white = state.is_in_place and _is_another_white(state.white, step.white)
        if (has_found_white or not is_steady) and _may_revise(state, step) and state.frames < _LONGEST_START:
            return self._revise(state, step)
        steady_frames = state.steady_frames + step.frames
        if is_steady and steady_frames < settling_frames(view.level) and alignment.in_frame > OVERLAP:
            return replace(state, steady_frames=steady_frames)
        self._map.use(keyframe)
        return self._measure(Sighting(keyframe, alignment), step) or Tracking(keyframe)

    def _revise(self, state: Settling, step: _Step) -> Settling:
        self._change = Change.REVISED
        if not (belief := self._first_belief(step.view, white := step.white if state.is_in_place else None)):
            return state
        settling = self._begin_settling(step.view, belief)
        return replace(settling, is_in_place=state.is_in_place, frames=state.frames, white=white)

    def _first_belief(self, view: View, white: Array | None) -> Belief | None:
        if white is not None:
            return Belief(from_white(view.colour.pixels, white), "reference")
        light = estimate_light(view.colour.pixels) if self._estimates else None
        return None if light is None else Belief(light, "estimate")

    def _track(self, state: Tracking, step: _Step) -> State | None:
        alignment = self._odometry.track(state.keyframe, step.view, step.frames, step.motion)
        if alignment is None:
            return None
        self._map.move_with(sighting := Sighting(state.keyframe, alignment))
        waited = state.frames_since_revisit + step.frames
        if waited >= _REVISIT_EVERY:
            sighting, waited = self._map.revisit(step.view, state.keyframe) or sighting, 0
        return replace(self._measure(sighting, step) or state, frames_since_revisit=waited)

    def _measure(self, sighting: Sighting, step: _Step) -> Tracking | None:
        """None while something comes over the lens."""
        (keyframe, alignment), view = sighting, step.view
        if keyframe is not getattr(self.state, "keyframe", None):
            self._switch_to(keyframe, alignment.agreement)
        if _is_being_covered(keyframe, view, alignment):
            return None
        # For one view alone, a loss of agreement may be a hand on its way.
        is_spent = (
            alignment.in_frame < OVERLAP or max(alignment.retention, self._odometry.earlier_agreement) < AGREEMENT
        )
        measured = keyframe.meter.measure(view, alignment, self._falloff, afresh=is_spent)
        self._belief = measured or self._blind_guess(keyframe, view)
        return self._renew(keyframe, view) if is_spent else Tracking(keyframe)

    def _lose(self, state: Lost, step: _Step) -> State:
        """The lens is covered, the view has moved too fast, or it is a cut."""
        if found := self._relocalise(step, state.keyframe):
            return found
        view, is_continuous = step.view, self._is_continuous(step.view)
        came_unseen = step.frames > 1 and _has_lost_texture(state.keyframe, view)
        was_warned = isinstance(self.state, Lost) or self._odometry.agreement < _POOR_AGREEMENT or came_unseen
        if view.is_bare:
            state = replace(state, bare_frames=state.bare_frames + step.frames)
        else:
            state = replace(state, busy_frames=state.busy_frames + 1)
        state = replace(state, is_continuous=state.is_continuous and is_continuous)

        if view.is_bare and view.clipped > 0.5:  # It is blown out, and so must the object be.
            self._belief = self._blind_guess(state.keyframe, view)
        is_worth_waiting = state.bare_frames < _LONGEST_COVER and state.busy_frames < _LONGEST_BLUR
        if is_worth_waiting and (view.is_bare or is_continuous or was_warned):
            return state
        if view.is_bare or state.is_continuous or state.is_whip_pan:
            assert self._belief
            self._belief = self._belief._replace(variance=self._belief.variance + _BLIND_VARIANCE)
            return self._renew(state.keyframe, view)
        return self._estimate(step)

    def _relocalise(self, step: _Step, last: Keyframe | None) -> Tracking | None:
        sighting = self._map.relocalise(step.view, last)
        if not sighting:
            return None
        self._change = Change.CUT
        self._switch_to(sighting.keyframe, sighting.alignment.agreement)
        return self._measure(sighting, step) or Tracking(sighting.keyframe)

    def _renew(self, keyframe: Keyframe, view: View) -> Tracking:
        assert self._belief
        self._belief = self._belief.bounded_by(keyframe.shot.suggested_gains(view))
        self._switch_to(renewed := Keyframe(view, self._belief, keyframe.shot), 1.0)
        return Tracking(renewed)

    def _blind_guess(self, keyframe: Keyframe, view: View) -> Belief:
        """With no colours to compare, the last belief stands, unless the view is too bright to show any."""
        belief = self._belief or keyframe.belief
        if view.clipped < max(0.5, keyframe.view.clipped + 0.25):
            return belief
        response = keyframe.belief.response.copy()
        response[:3, :3] *= view.gain_over(keyframe.view)
        return Belief(response, belief.origin, variance=1.0)

    def _begin(self, keyframe: Keyframe) -> Tracking:
        self._belief = keyframe.belief
        self._switch_to(keyframe, 1.0)
        return Tracking(keyframe)

    def _begin_settling(self, view: View, belief: Belief) -> Settling:
        """A provisional keyframe is not kept, so that nothing can go back to it."""
        self._belief, self._odometry = belief, Odometry()
        return Settling(Keyframe(view, belief))

    def _switch_to(self, keyframe: Keyframe, agreement: float) -> None:
        self._map.use(keyframe)
        self._falloff.keep()
        self._odometry.restart(agreement)
        self._belief = self._belief or keyframe.belief

    def _is_continuous(self, view: View) -> bool:
        return self._last_view is not None and view.difference(self._last_view) < _SAME_SCENE


def _may_revise(state: Settling, step: _Step) -> bool:
    """A belief that rests on a white thing is never given up for a mere estimate."""
    return state.keyframe.belief.origin == "estimate" or (state.is_in_place and step.white is not None)


def _is_another_white(before: Array | None, now: Array | None) -> bool:
    return now is not None and (before is None or bool(np.abs(now - before).max() > 2 * _NOISE))


def _change_of_grey(keyframe: Keyframe, belief: Belief) -> float:
    grey = np.full((3, 1), 0.5, np.float32)
    return float(np.abs(apply_response(belief.response, grey) - apply_response(keyframe.belief.response, grey)).max())


def _is_being_covered(keyframe: Keyframe, view: View, alignment: Alignment) -> bool:
    return alignment.agreement < _POOR_AGREEMENT and _has_lost_texture(keyframe, view)


def _has_lost_texture(keyframe: Keyframe, view: View) -> bool:
    """What has gone into clipped highlights does not count."""
    is_blown = view.clipped > keyframe.view.clipped + 0.1
    return view.textured < 0.7 * keyframe.view.textured and not is_blown
