"""Follows the foreground from frame to frame, and tells which of it is in front of the object."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.analysis.occlusion.edge import matte_of
from arcolor.ar.analysis.occlusion.empty_scene import EmptyScene
from arcolor.ar.analysis.occlusion.foreground import find_changes
from arcolor.ar.estimate import Matte, Spot
from arcolor.ar.frames import reduced
from arcolor.ar.lens import Lens, Pose
from arcolor.arrays import Array, Size


@dataclass(frozen=True)
class OccluderParameters:
    """Lengths are in pixels of the small frame, which has the same area whatever the camera's size."""

    area: int = 44_000
    """So that a finger is a few pixels wide. More would be slower."""
    slow_seconds: float = 0.7
    quick_seconds: float = 0.06
    """Over which the empty scene is averaged: at rest, and in motion."""
    rest_in_front_seconds: float = 20.0
    rest_behind_seconds: float = 3.0
    """After which what has not moved is a part of the scene."""
    relearn_seconds: float = 0.11
    """After a pixel was last foreground, before it is learned again."""
    longest_skip_seconds: float = 0.04
    thinnest_hand: int = 9
    wobble: float = 3.0
    """A camera that has lately moved less, as on a desk that is leant on, shows no parallax."""
    longest_step: float = 40.0
    """After a longer one, as at a cut, too little of the empty scene is in its place."""
    black: int = 10
    """While the camera moves, pixels that have never been above this level are a letterbox."""
    least_movement: int = 25
    """Levels by which a pixel must change for its rest to start again."""
    clearance: int = 5
    """Around the foreground, in which nothing is learned, since its edge and blur lie there."""
    nearer: float = 0.25
    """Object radii before the foot, that a thing must reach to come in front. It stays so back to the foot."""


_LIMITS = OccluderParameters()


class Occluders(NamedTuple):
    """All are at the size of the small frame."""

    mask: Array
    frame: Array
    empty_scene: Array


class _History:
    """What is known of each pixel of the small frame from earlier ones."""

    def __init__(self, small: Array, seconds: float) -> None:
        shape = small.shape[:2]
        self.scene, self.seconds = EmptyScene(small), seconds
        self._started, self.travel = seconds, 0.0
        """The second is how far the picture has moved lately, in pixels."""
        self.foreground: Array = np.zeros(shape, bool)
        self.in_front: Array = np.zeros(shape, bool)
        self.seconds_since_foreground: Array = np.full(shape, np.inf, np.float32)
        self.brightest: Array = cv2.extractChannel(small, 1)
        self._resting, self.rested = self.brightest.copy(), np.zeros(shape, np.float32)
        """The second is for how many seconds it has been foreground with no change."""

    @property
    def is_empty(self) -> Array:
        """A hand that is missed for a frame or two must not be learned meanwhile."""
        return self.seconds_since_foreground > _LIMITS.relearn_seconds

    def can_skip(self, seconds: float) -> bool:
        """Whether this frame may go unexamined. What comes in front in it is clear of the object a frame later."""
        if self.travel > _LIMITS.wobble:
            return bool(self.is_empty.all())
        is_new = seconds < self._started + _LIMITS.slow_seconds
        return not is_new and seconds - self.seconds < _LIMITS.longest_skip_seconds and not self.in_front.any()

    def add(self, small: Array, foreground: Array, elapsed: float) -> None:
        green = cv2.extractChannel(small, 1)
        stirred = cv2.absdiff(green, self._resting) > _LIMITS.least_movement
        np.copyto(self._resting, green, where=stirred)
        self.rested += elapsed
        self.rested *= foreground & ~stirred
        self.foreground, self.brightest = foreground, cv2.max(self.brightest, green)
        is_clear = cv2.dilate(foreground.view(np.uint8), np.ones((2 * _LIMITS.clearance + 1,) * 2)) == 0
        self.seconds_since_foreground = np.where(
            is_clear, self.seconds_since_foreground + np.float32(elapsed or 1 / 30), 0
        )


class OccluderFinder:
    def __init__(self, lens: Lens) -> None:
        scale = min((_LIMITS.area / (lens.size[0] * lens.size[1])) ** 0.5, 1)
        self.size: Size = max(round(lens.size[0] * scale), 1), max(round(lens.size[1] * scale), 1)
        x, y = np.divide(self.size, lens.size)
        self._scaling = np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2], [0, 0, 1]])
        pixels = (np.dstack(np.meshgrid(*map(np.arange, self.size))) + 0.5) / (x, y) - 0.5
        self._rays = lens.rays(pixels).reshape(-1, 3).astype(np.float32)
        self._history: _History | None = None
        self._skipped_step: Array | None = None

    def matte(
        self, frame: Array, seconds: float, step: Array | None, spot: Spot | None, standing: Array | None = None
    ) -> Matte | None:
        """With no spot, nothing is in front, and the empty scene is forgotten. `standing` is a small mask to add."""
        if not spot:
            self._history = None
        found = spot and self.find(frame, seconds, step, spot.pose)
        if standing is None:
            return matte_of(*found) if found else None
        small = reduced(frame, self.size)
        behind = cv2.inpaint(small, cv2.dilate(standing.view(np.uint8), np.ones((3, 3))), 2, cv2.INPAINT_TELEA)
        if found:
            behind, standing = np.where(found.mask[..., None], found.empty_scene, behind), standing | found.mask
        return matte_of(standing, small, behind.astype(np.float32))

    def find(self, frame: Array, seconds: float, step: Array | None, pose: Pose) -> Occluders | None:
        """`step` is the scene's motion since the last frame. If that is unknown, this frame becomes the empty scene.

        `pose` is the object's, with its radius as the unit.
        """
        history = self._history
        if step is None or not history:
            small = reduced(frame, self.size)
            self._history, self._skipped_step = None if _is_blank(small) else _History(small, seconds), None
            return None
        if self._skipped_step is not None:
            step, self._skipped_step = step @ self._skipped_step, None
        elif history.can_skip(seconds):
            self._skipped_step = step
            return None
        small = reduced(frame, self.size)
        if _is_blank(small):  # The lens is covered, and what it shows next may have nothing to do with the last view.
            self._history = None
            return None
        elapsed, history.seconds = max(seconds - history.seconds, 0), seconds
        history.travel *= np.exp(-elapsed / _LIMITS.slow_seconds)
        if not np.array_equal(step, np.eye(3)):
            distance = history.scene.move(self._scaling @ step @ np.linalg.inv(self._scaling))
            if not distance < _LIMITS.longest_step:
                self._history = None
                return None
            history.travel += distance
        is_at_rest = history.travel < _LIMITS.wobble

        expected, known = history.scene.expected(small, history.is_empty)
        # A black border stays where it is while the scene moves.
        is_picture = is_at_rest or cv2.erode(history.brightest, np.ones((5, 5))) > _LIMITS.black
        known &= is_picture
        foreground, vacated = find_changes(small, expected, known, history.foreground, camera_rests=is_at_rest)
        foreground = _hand_like(foreground, known, is_at_rest)
        history.add(small, foreground, elapsed)
        history.in_front = self._nearer_than_the_foot(foreground, history.in_front, pose)

        memory = _LIMITS.slow_seconds if is_at_rest else _LIMITS.quick_seconds
        history.scene.learn(small, history.is_empty & is_picture, 1 - np.exp(-elapsed / memory))
        if is_at_rest and vacated.any():
            history.scene.learn(small, vacated, 1 - np.exp(-elapsed / _LIMITS.quick_seconds))
        if history.rested.max() > _LIMITS.rest_behind_seconds:
            history.scene.learn(small, _settled(history), 1)
        return Occluders(history.in_front, small, expected) if history.in_front.any() else None

    def _nearer_than_the_foot(self, foreground: Array, was_in_front: Array, pose: Pose) -> Array:
        """A thing is above the ground, so it is at least as near as the ground that it covers."""
        if not foreground.any():
            return foreground
        # Down the picture, on the ground. That is towards the camera, and stays defined when it looks straight down.
        towards = pose.rotation[1, :2] - pose.rotation[2, :2]
        to_ground = np.linalg.pinv(pose.homography)
        lines = np.array([towards / np.linalg.norm(towards) @ to_ground[:2], to_ground[2]], np.float32)
        pixels, reaches = np.flatnonzero(foreground), np.zeros_like(foreground)
        ahead, inverse_depth = lines @ self._rays.take(pixels, axis=0).T
        needed = np.where(was_in_front.take(pixels), 0, _LIMITS.nearer * inverse_depth)
        reaches.put(pixels, (ahead > needed) & (inverse_depth > 0))
        return _reaching(foreground, reaches)


def _is_blank(small: Array) -> bool:
    return bool(cv2.meanStdDev(small[::4, ::4, 1])[1][0, 0] < 3 and small[::4, ::4].mean() < 4 * _LIMITS.black)


def _settled(history: _History) -> Array:
    """Things that have been put down or shifted. Each goes whole, or a hand whose fingers move would lose its palm."""
    foreground = history.foreground
    patience = np.where(history.in_front, _LIMITS.rest_in_front_seconds, _LIMITS.rest_behind_seconds)
    # The pixels of an outline flicker in and out of it.
    is_lively = cv2.erode((foreground & (history.rested < patience)).view(np.uint8), np.ones((3, 3))) > 0
    return _reaching(foreground, history.rested > patience) & ~_reaching(foreground, is_lively)


def _reaching(regions: Array, places: Array) -> Array:
    """The connected regions that have a pixel in any of the places."""
    if not regions.any():
        return regions
    count, labels = cv2.connectedComponents(regions.view(np.uint8))
    reaches = np.bincount(labels[regions & places], minlength=count) > 0
    return np.asarray(reaches.take(np.asarray(labels, np.intp)))


def _hand_like(foreground: Array, known: Array, is_at_rest: bool) -> Array:
    """The regions that come in from the frame's edge, as an arm does, or that are at least as thick as a palm.

    The rest are slivers along things that have been nudged. To a moving camera, all that stands on the desk differs
    by its parallax, so then only the first kind counts.
    """
    if not foreground.any():
        return foreground
    places = cv2.erode(known.view(np.uint8), np.ones((7, 7)), borderType=cv2.BORDER_CONSTANT, borderValue=0) == 0
    if is_at_rest:
        places |= cv2.erode(foreground.view(np.uint8), np.ones((_LIMITS.thinnest_hand,) * 2)) > 0
    return _reaching(foreground, places)
