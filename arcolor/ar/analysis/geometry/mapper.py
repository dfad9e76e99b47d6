"""Keeps the map up to date, and finds the camera in it.

Refining the map and the vertical is done on a thread of its own. Its result is taken a fixed time later, by the
frames' own times, so that a clip gives the same poses on every run.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from arcolor.ar.analysis.geometry import mapping
from arcolor.ar.analysis.geometry.edges import find_segments
from arcolor.ar.analysis.geometry.optics import LensPrior, at_size
from arcolor.ar.analysis.geometry.planes import MapPlane, updated_planes
from arcolor.ar.analysis.geometry.resection import resect
from arcolor.ar.analysis.geometry.revisiting import Found, find_again, overlaps
from arcolor.ar.analysis.geometry.sparse_map import Keyframe, SparseMap
from arcolor.ar.analysis.geometry.up import Edges, Flat, angles_of, find_up, tilted
from arcolor.ar.analysis.motion.camera_state import CameraState
from arcolor.ar.analysis.motion.meter import Motion
from arcolor.ar.lens import IDENTITY, Lens, Pose
from arcolor.arrays import Array, unit
from arcolor.camera.following.deferred import Deferred

_LATENCY = 0.099  # The seconds that the other thread is given, which are three frames at 30 a second.
_VOTING_PLANES = 3  # Only the largest say which way is up.


@dataclass(frozen=True)
class SurveyParameters:
    map: mapping.MapParameters = mapping.MapParameters()
    most_edge_views: int = 6
    """Views whose straight edges are kept as evidence of the vertical."""
    first_look_seconds: float = 0.5
    """A still camera's edges are looked at again after this long, and then after twice as long each time."""
    longest_look_seconds: float = 60.0
    sure: float = 0.97
    """The trust at which edges alone may correct the vertical."""
    edges_share: float = 0.2
    """Beside a level surface, the edges have the say of one that holds this share of the map's points."""
    level_degrees: float = 12.0
    """A flat surface this near to level is taken to be so, since it is what the object must look upright on."""


class Given(NamedTuple):
    """What the user knows of the camera."""

    lens: Lens
    prior: LensPrior = LensPrior()
    pitch: float | None = None
    """Of the first frame, in radians."""
    roll: float | None = None
    level: Array | None = None
    """The normal of a surface in the first frame that is known to be level, as markers show it."""


class Seen(NamedTuple):
    """The points that gave a frame its pose."""

    serials: Array
    pixels: Array


class _Look(NamedTuple):
    keyframe: int
    rotation: Array
    """From that keyframe's camera to the one that saw the segments."""
    segments: Array


class Survey(NamedTuple):
    world: SparseMap
    up: Array
    looks: tuple[_Look, ...]
    planes: tuple[MapPlane, ...] = ()


class Mapper:
    def __init__(
        self, frame: Array, motion: Motion, given: Given, limits: SurveyParameters = SurveyParameters()
    ) -> None:
        self._given, self._limits = given, limits
        empty = SparseMap.empty(at_size(given.lens, motion.view.size), given.prior)
        survey = _with_first_look(Survey(empty, np.zeros(3), ()), frame, given)
        world = mapping.extended(survey.world, Keyframe(0, motion.view), IDENTITY, motion.tracks, survey.up)
        self.survey = survey._replace(world=world)
        self.pose = IDENTITY
        """The last that was known."""
        self.is_lost = self._has_moved = False
        self.seen: Seen | None = None
        """In the last frame, unless its pose was held."""
        self.needed = {0}
        """The numbers of the keyframes that must be kept."""
        self._job: Deferred[Survey] | None = None
        self._job_age, self._searches = 0.0, 0
        self._since_look, self._look_seconds = 0.0, limits.first_look_seconds

    @property
    def given_for_newest(self) -> Given:
        """What is known of the newest keyframe's camera. The user's tilt and roll are those of the first."""
        return (
            Given(self._given.lens, self.survey.world.prior) if self.survey.world.keyframes[-1].number else self._given
        )

    def locate(self, frame: Array, motion: Motion) -> None:
        self._job_age += motion.elapsed or 1 / 30  # A paused frame comes again.
        if self._job_age >= _LATENCY or motion.is_keyframe:
            self.finish()
        is_still, tracks, found = motion.state is CameraState.STILL, motion.tracks, None
        self._has_moved |= motion.state is CameraState.MOVING and motion.step is not None
        strays, self.seen = tracks.ids[:0], None
        if self.is_lost or not is_still:
            is_known, points = self.survey.world.look_up(tracks.ids)
            if fix := resect(self.survey.world, points, tracks.points[is_known], self.pose):
                strays = tracks.ids[is_known][~fix.fits]
                self.seen = Seen(self.survey.world.points.serials[points], tracks.points[is_known])
            elif self.is_lost or motion.state is CameraState.MOVING:
                found = self._search(motion)
                if found:
                    fix, self.seen = found.fix, Seen(self.survey.world.points.serials[found.points], found.pixels)
                self.is_lost, strays = True, tracks.ids
            if fix:
                self.pose, self.is_lost = fix.pose, False
        if not self.is_lost and (motion.is_keyframe or found):
            self._add_keyframe(frame, motion, strays, found)
        elif is_still and not self.is_lost:
            self._look_again(frame, motion.elapsed)

    def look_afresh(self, frame: Array) -> None:
        """Forget the edges of earlier frames, as of a camera that had not found its exposure."""
        self.finish()
        if not (self.survey.planes or self.is_lost or self._has_moved):
            self._defer(partial(_with_first_look, self.survey, frame.copy(), self._given))

    def level_by(self, normal: Array) -> None:
        """Takes a surface to be level, given its normal in the present camera. Planes still have the larger say."""
        self.finish()
        self._given = self._given._replace(level=(level := self.pose.rotation.T @ normal))
        if not self.survey.planes:
            self.survey = self.survey._replace(up=directed(level, self._given))

    def believe(self, prior: LensPrior) -> None:
        """Starts the lens again from this prior."""
        self.finish()
        self._given = self._given._replace(prior=prior)
        self.survey = self.survey._replace(world=replace(self.survey.world, prior=prior, optics=prior.mean))

    def resume(self, frame: Array, motion: Motion, pose: Pose) -> bool:
        """From a frame whose pose is about known, with tracks that begin there. Returns whether it was found."""
        self.finish()
        world = self.survey.world
        nearest = int(overlaps(world, pose, motion.view).argmax())
        if found := find_again(world, nearest, motion.view, pose) or find_again(world, nearest, motion.view, None):
            self.pose, self.is_lost = found.fix.pose, False
            self._add_keyframe(frame, motion, world.points.ids, found)
        return bool(found)

    def start_deferred(self) -> None:
        """For when the frame's own work is done, since the two threads would contend for the interpreter."""
        if self._job:
            self._job.start()

    def finish(self) -> None:
        """Take the result of any work that is running."""
        job, self._job = self._job, None
        if job:
            since_keyframe = self.pose.after(self.survey.world.pose(-1).inverse)
            self.survey = job.wait()
            self.pose = since_keyframe.after(self.survey.world.pose(-1))

    def _search(self, motion: Motion) -> Found | None:
        """Each try is dear, so the newest keyframe and the others take turns."""
        self.finish()
        world, self._searches = self.survey.world, self._searches + 1 if self.is_lost else 0
        count = len(world.keyframes)
        index = (self._searches * 7) % count if count % 7 else self._searches % count
        return find_again(world, index if self._searches % 3 else count - 1, motion.view, None)

    def _add_keyframe(self, frame: Array, motion: Motion, strays: Array, found: Found | None) -> None:
        world, up = self.survey.world.detached(strays), self.survey.up
        keyframe = Keyframe(world.keyframes[-1].number + 1, motion.view)
        self.survey = self.survey._replace(world=mapping.extended(world, keyframe, self.pose, motion.tracks, up, found))
        self._since_look, self._look_seconds = 0.0, self._limits.first_look_seconds
        self._defer(partial(_refined, self.survey, frame.copy(), frozenset(self.needed), self._given, self._limits))

    def _look_again(self, frame: Array, elapsed: float) -> None:
        self._since_look += elapsed
        if self._since_look >= self._look_seconds and not self._job:
            self._since_look, self._look_seconds = 0, min(2 * self._look_seconds, self._limits.longest_look_seconds)
            turn = self.pose.rotation @ self.survey.world.rotations[-1].T
            self._defer(partial(_with_look, self.survey, frame.copy(), turn, self._given, self._limits))

    def _defer(self, work: "partial[Survey]") -> None:
        self._job, self._job_age = Deferred(work), 0


def directed(up: Array, given: Given) -> Array:
    """With the tilt and the roll that the user gave in place of those that were found."""
    pitch, roll = angles_of(up)
    return tilted(pitch if given.pitch is None else given.pitch, roll if given.roll is None else given.roll)


def levelled(survey: Survey, given: Given, limits: SurveyParameters, *, is_first: bool = False) -> Survey:
    """With the vertical found again, from all of its evidence.

    Unless this `is_first`, edges alone change it only if they are sure that it is wrong, or the object would sway.
    """
    world, planes = survey.world, updated_planes(survey.world, survey.planes)
    numbers = [each.number for each in world.keyframes]
    looks = [each for each in survey.looks if each.keyframe in numbers]
    views = [Edges(each.segments, each.rotation @ world.rotations[numbers.index(each.keyframe)]) for each in looks]
    up, _, trust = find_up(
        views, world.optics, 0, [Flat(each.normal, each.share, each.extent) for each in planes[:_VOTING_PLANES]]
    )
    up = up if given.level is None else given.level
    is_news = trust > limits.sure and up @ survey.up < np.cos(np.radians(limits.level_degrees))
    if not (planes or is_news or is_first):
        return Survey(world, survey.up, tuple(looks))
    return Survey(world, directed(_onto_level_planes(up, planes, limits), given), tuple(looks), planes)


def looked_over(survey: Survey, count: int) -> Survey:
    """With the straight edges of so many keyframes from all through the map, in place of those seen on the way."""
    keyframes = survey.world.keyframes[:: len(survey.world.keyframes) // count + 1]
    looks = (_Look(each.number, np.eye(3), find_segments(each.view.grey, survey.world.lens)) for each in keyframes)
    return survey._replace(looks=tuple(looks))


def _onto_level_planes(up: Array, planes: Sequence[MapPlane], limits: SurveyParameters) -> Array:
    level = [each for each in planes if each.normal @ up > np.cos(np.radians(limits.level_degrees))]
    return unit(limits.edges_share**2 * up + sum(each.share**2 * each.extent * each.normal for each in level))


def _refined(survey: Survey, frame: Array, needed: frozenset[int], given: Given, limits: SurveyParameters) -> Survey:
    needed |= {each.keyframe for each in survey.looks}
    survey = survey._replace(world=mapping.refined(survey.world, needed, limits.map))
    number = survey.world.keyframes[-1].number
    if number % limits.map.whole_every == 0:
        return _with_look(survey, frame, np.eye(3), given, limits)
    if number < 2 * limits.map.whole_every:
        return levelled(survey, given, limits)
    return survey._replace(planes=updated_planes(survey.world, survey.planes))


def _with_first_look(survey: Survey, frame: Array, given: Given) -> Survey:
    """With the vertical and the focal length that this frame alone gives."""
    segments, prior = find_segments(frame, given.lens), given.prior
    up, zoom = given.level, prior.mean.zoom
    if up is None:
        up, zoom, _ = find_up([Edges(segments, np.eye(3))], prior.mean, prior.zoom_deviation)
    optics = prior.mean._replace(zoom=zoom)
    world = replace(survey.world, prior=prior._replace(mean=optics), optics=optics)
    return Survey(world, directed(up, given), (_Look(0, np.eye(3), segments),))


def _with_look(survey: Survey, frame: Array, turn: Array, given: Given, limits: SurveyParameters) -> Survey:
    looks = [*survey.looks, _Look(survey.world.keyframes[-1].number, turn, find_segments(frame, given.lens))]
    if len(looks) > limits.most_edge_views:  # The first stays, and the rest stay spread over time.
        del looks[1 + int(np.diff([each.keyframe for each in looks])[1:].argmin())]
    return levelled(survey._replace(looks=tuple(looks)), given, limits)
