"""Runs the follower for a compositor: on the frames that need it, off the host's thread if it may, and steadily."""

from functools import partial
from typing import NamedTuple

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.following.belief import Basis, Belief
from arcolor.camera.following.deferred import Deferred
from arcolor.camera.following.follower import Change, Follower, Result, Searching, Settling, Tracking
from arcolor.camera.following.pacing import Pacer, Urgency, gains_between
from arcolor.camera.following.smoother import Smoother
from arcolor.camera.following.view import View
from arcolor.camera.illuminant import is_monochrome
from arcolor.camera.response import without_colour

# Frames that deferred work is given. Its result is taken then and never sooner, so that runs repeat exactly.
_LATENCY = 2
_SAME_SHAPE = 0.06  # Thumbnails of frames with one aspect differ in theirs by up to this share, by rounding.


class Sample(NamedTuple):
    thumbnail: Array
    white: Array | None = None
    """The colour of the pixel that was named as white."""
    motion: Array | None = None
    """The homography from the last sample, in a `View`'s coordinates, if the caller has measured it."""
    frames: float = 1
    """The time since the last sample, in thirtieths of a second, if the caller knows it."""


class Reading(NamedTuple):
    response: Array | None
    basis: Basis | None
    is_cut: bool = False


class _Job(NamedTuple):
    thumbnail: Array
    result: Deferred[Result]


class Session:
    def __init__(self, reference: Sample | None, *, estimates: bool = True) -> None:
        self._reference, self._estimates = reference, estimates
        self._follower: Follower
        self._shape: tuple[int, ...] | None = None
        self._motion: Array | None = None
        """Since the last thumbnail that was followed."""
        self._pacer, self._smoother = Pacer(), Smoother()
        self._job: _Job | None = None
        self._job_age = self._frames_to_spare = 0
        self._is_tracking = False
        self._followed: tuple[Array, Belief] | None = None
        """The last thumbnail whose result is in, with that."""
        self._is_provisional = self.is_starting = True
        """Whether the present estimate may still be revised, and whether it is also the first."""

    def update(self, sample: Sample | None, smoothing: float, *, wait: bool) -> Reading:
        """Call for every frame, with its sample if one has come. Unless it may `wait`, call `start_deferred` after."""
        self._job_age += 1
        urgency = Urgency.SKIP
        if sample:
            sample = sample._replace(thumbnail=self._fitted(sample.thumbnail))
            self._motion = None if sample.motion is None or self._motion is None else sample.motion @ self._motion
            most_skipped = int(smoothing) if self._is_tracking else 0
            urgency = self._pacer.judge(
                sample.thumbnail,
                most_skipped,
                self._frames_to_spare,
                sample.frames,
                is_changing=self._smoother.is_changing,
            )
        is_immediate = wait or urgency is Urgency.AT_ONCE
        is_cut = (is_immediate or self._job_age >= _LATENCY) and self._collect()
        if sample and urgency is not Urgency.SKIP and not self._job:
            due = sample._replace(motion=self._motion, frames=self._pacer.take(sample.thumbnail))
            work, self._motion = partial(_follow, self._follower, due), np.eye(3)
            self._job, self._job_age = _Job(sample.thumbnail, Deferred(work)), 0
            is_cut |= is_immediate and self._collect()
        if sample:
            self._follow_gains(sample.thumbnail)
        return Reading(self._smoother.step(smoothing), self._followed[1].basis if self._followed else None, is_cut)

    def start_deferred(self) -> None:
        """For when the frame's own calls are made, since the two threads would contend for the interpreter."""
        if self._job:
            self._job.result.start()

    def anchor(self, thumbnail: Array, response: Array, basis: Basis = "model") -> None:
        """Carry on from a frame whose response is known."""
        thumbnail = self._fitted(thumbnail)
        self.finish()
        belief = Belief(response, basis)
        self._follower.anchor(View(thumbnail), belief)
        self._smoother.aim(response, Change.CUT)
        self._followed, self._pacer = (thumbnail, belief), Pacer()

    def finish(self) -> None:
        """Leave no work running."""
        self._collect()

    def _fitted(self, thumbnail: Array) -> Array:
        """At the size of those before it, so that they can be compared. One of another shape starts afresh."""
        if thumbnail.shape == self._shape:
            return thumbnail
        if self._shape and abs(np.log(np.divide(thumbnail.shape[:2], self._shape[:2])) @ (1, -1)) < _SAME_SHAPE:
            return View(thumbnail, (self._shape[1], self._shape[0])).colour.pixels
        self.finish()
        self._shape, self._pacer, self._followed, reference = thumbnail.shape, Pacer(), None, self._reference
        view = reference and View(reference.thumbnail, (thumbnail.shape[1], thumbnail.shape[0]))
        self._follower = Follower(view, white=reference and reference.white, estimates=self._estimates)
        return thumbnail

    def _collect(self) -> bool:
        """Returns whether there was a cut."""
        job, self._job = self._job, None
        if not job:
            return False
        belief, change = job.result.wait()
        self._followed = (job.thumbnail, belief) if belief else None
        self._is_provisional = isinstance(self._follower.state, Searching | Settling)
        self._is_tracking = isinstance(self._follower.state, Tracking)
        self._frames_to_spare = self._follower.frames_to_spare
        self.is_starting &= self._is_provisional
        self._smoother.aim(belief.response if belief else None, change)
        return change is Change.CUT

    def _follow_gains(self, thumbnail: Array) -> None:
        """Between the frames that are followed in full."""
        if self._is_provisional or not self._followed or self._followed[0] is thumbnail:
            return
        if (gains := gains_between(self._followed[0], thumbnail)) is not None:
            response = self._followed[1].response.copy()
            response[:3, :3] *= gains[:, None]
            self._smoother.aim(response, Change.FOLLOWED)


def _follow(follower: Follower, sample: Sample) -> Result:
    belief, change = follower.follow(View(sample.thumbnail), sample.frames, sample.white, sample.motion)
    if belief and belief.origin == "estimate" and is_monochrome(sample.thumbnail):
        belief = belief._replace(response=without_colour(belief.response))
    return Result(belief, change)
