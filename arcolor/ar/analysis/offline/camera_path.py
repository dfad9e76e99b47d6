"""The camera in every frame of a clip.

The live mapper runs forwards from one frame, and then backwards into whatever it missed. The whole map is then adjusted
together, and each frame's pose is found again in it from the tracks that the frame had.
"""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

import numpy as np

from arcolor.ar.analysis.geometry import mapping
from arcolor.ar.analysis.geometry.mapper import Given, Mapper, Seen, Survey, SurveyParameters, levelled
from arcolor.ar.analysis.geometry.resection import resect
from arcolor.ar.analysis.motion.camera_state import CameraState
from arcolor.ar.analysis.motion.meter import Motion, MotionMeter
from arcolor.ar.analysis.motion.view import View
from arcolor.ar.analysis.offline.proxies import Proxies
from arcolor.ar.lens import Pose
from arcolor.arrays import Array

# A clip keeps every keyframe that shows something new. All of them are adjusted at the end, so less often on the way.
_LIMITS = SurveyParameters(mapping.MapParameters(most_keyframes=300, redundant=0.15, whole_every=12), most_edge_views=8)
_DETAILED = 40  # Tracks.


class CameraPath(NamedTuple):
    survey: Survey
    poses: dict[int, Pose]
    """Of the frames that were solved. Those in which the camera rests share one."""
    errors: dict[int, float]
    """In pixels of a view."""
    frames_of_keyframes: dict[int, int]
    """By their numbers."""
    cuts: set[int]
    """Frames that share no motion with the one before, although both have detail."""
    activity: Array
    """Where things move in front of a camera that never does."""


class _Trace(NamedTuple):
    pose: Pose
    seen: Seen | None
    resting_at: int | None
    """The frame in which the camera came to this rest."""


def solve_path(
    proxies: Proxies, times: Array, given: Given, start: int, needed: Collection[int], advance: Callable[[], None]
) -> CameraPath:
    """`start` is the frame whose camera is the world's. The frames that are `needed` become keyframes."""
    walker = _Walker(proxies, times, needed, advance)
    walker.walk(range(start, len(proxies)), given)
    for end in sorted(walker.traces, reverse=True):
        if end and end - 1 not in walker.traces:
            walker.walk(range(end, -1, -1), None)
    walker.mapper.finish()
    survey = walker.mapper.survey
    survey = levelled(survey._replace(world=mapping.closed(survey.world, _LIMITS.map)), given, _LIMITS, is_first=True)

    world, poses, errors = survey.world, dict[int, Pose](), dict[int, float]()
    frames = {each.number: walker.frames_of_keyframes[each.number] for each in world.keyframes}
    for index, (pose, seen, resting_at) in walker.traces.items():
        if resting_at is not None and resting_at in poses:
            poses[index] = poses[resting_at]
            continue
        nearest = int(np.abs(np.subtract(list(frames.values()), index)).argmin())
        then = walker.traces[frames[world.keyframes[nearest].number]].pose
        guess = pose.after(then.inverse).after(world.pose(nearest))
        if not seen:
            poses[index] = guess
            continue
        is_kept = np.isin(seen.serials, world.points.serials)
        if fix := resect(
            world, np.searchsorted(world.points.serials, seen.serials[is_kept]), seen.pixels[is_kept], guess
        ):
            poses[index], errors[index] = fix.pose, fix.error
    return CameraPath(survey, poses, errors, frames, walker.cuts, walker.activity())


class _Walker:
    def __init__(self, proxies: Proxies, times: Array, needed: Collection[int], advance: Callable[[], None]) -> None:
        self._proxies, self._times, self._needed, self._advance = proxies, times, needed, advance
        self.traces: dict[int, _Trace] = {}
        self.frames_of_keyframes: dict[int, int] = {}
        self.cuts: set[int] = set()
        self._activity: Array | float = 0.0
        self._has_moved = False
        self.mapper: Mapper

    def activity(self) -> Array:
        """Above a half where something moves for a tenth of the time."""
        return np.asarray(self._activity * (0 if self._has_moved else 5 / len(self.traces)))

    def walk(self, indices: range, given: Given | None) -> None:
        """With nothing `given`, it goes on in the map from a frame that is solved, as far as the next that is."""
        for index, frame, motion in self._motions(indices):
            if index != indices.start:
                if not given and index in self.traces:
                    return
                self.mapper.locate(frame, motion)
            elif given:
                self.mapper = Mapper(frame, motion, given, _LIMITS)
            elif not self.mapper.resume(frame, motion, self.traces[index].pose):
                return
            self._note(index, indices.step, motion)
            self.mapper.start_deferred()
            if given:
                self._advance()

    def _motions(self, indices: range) -> Iterable[tuple[int, Array, Motion]]:
        meter, last = MotionMeter(), None
        for index in indices:
            frame, before = self._proxies[index], index - indices.step * (index != indices.start)
            elapsed = abs(float(self._times[index] - self._times[before]))
            motion = meter.measure(View.of(frame), elapsed, as_keyframe=index in self._needed)
            if last and motion.step is None and min(len(last.tracks.ids), len(motion.tracks.ids)) > _DETAILED:
                self.cuts.add(max(index, before))
            yield index, frame, (last := motion)

    def _note(self, index: int, direction: int, motion: Motion) -> None:
        mapper, is_still = self.mapper, motion.state is CameraState.STILL
        self._has_moved |= motion.state is CameraState.MOVING and not mapper.is_lost
        if mapper.is_lost:
            return
        number = mapper.survey.world.keyframes[-1].number
        if self.frames_of_keyframes.setdefault(number, index) in self._needed:
            mapper.needed.add(number)
        before, resting_at = self.traces.get(index - direction), index if is_still else None
        if is_still and before and before.resting_at is not None:
            resting_at = before.resting_at
        if index not in self.traces:
            self.traces[index] = _Trace(mapper.pose, mapper.seen, resting_at)
            self._activity = self._activity + (motion.activity > 0.9)
