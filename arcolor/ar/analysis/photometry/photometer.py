"""The one owner of white and of the match.

It only says what is white. The follower decides when the camera has settled, and follows its changes from there.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.analysis.photometry.meters import for_follower, thumbnail_of, white_colour
from arcolor.ar.analysis.photometry.surroundings import SurroundingsMeter
from arcolor.ar.analysis.photometry.white_surface import White, find_white
from arcolor.ar.estimate import Spot
from arcolor.ar.lens import Lens
from arcolor.arrays import Array, Size
from arcolor.camera.following.session import Sample, Session
from arcolor.camera.illuminant import estimate_light
from arcolor.match import Match


@dataclass(frozen=True)
class PhotometryParameters:
    smoothing_seconds: float = 8 / 30
    """The time constant with which the noise of the match is averaged."""
    easing_seconds: float = 0.12
    """The time constant for small changes while the camera moves."""
    leap_stops: tuple[float, float] = 0.2, 0.5
    """Over this range, a change becomes the camera's own, and is followed at once."""
    level_change: float = 0.02
    """While the camera finds its exposure, white is sought again whenever a channel or the tilt changes by this."""


class Reading(NamedTuple):
    match: Match | None
    basis: str
    black: float
    room: Array | None
    softness: float


class Photometer:
    def __init__(
        self,
        white: White | None = None,
        reference: Array | None = None,
        parameters: PhotometryParameters = PhotometryParameters(),
    ) -> None:
        """`white` is a pixel of the `reference`, or else of the first frame."""
        self._parameters, self._named, self._has_reference = parameters, white, reference is not None
        sample = None
        if reference is not None:
            sample = Sample(for_follower(thumbnail_of(reference)), white and white_colour(reference, white))
        self._session = Session(sample)
        self._white = None if self._has_reference else white
        self._is_in_first_view, self._has_rested_on_white = True, False
        self._searched_at: Array = np.zeros(6)
        """The logarithms of the frame's levels, and the ground's normal."""
        self._surroundings = SurroundingsMeter()
        self._waits = False
        self._match: Match | None = None

    @classmethod
    def settled_on(cls, frame: Array, white: White | None, *, is_named: bool) -> "Photometer":
        """For a clip that is followed outwards from this frame. Nothing is revised later, so nothing eases."""
        photometer = cls(white, frame) if white else cls()
        photometer._named, photometer._has_reference, photometer._is_in_first_view = (
            white if is_named else None,
            False,
            False,
        )
        photometer._waits = True
        if not white and (light := estimate_light(thumbnail := for_follower(thumbnail_of(frame)))) is not None:
            photometer._session.anchor(thumbnail, light, "estimate")
        return photometer

    @property
    def is_directed(self) -> bool:
        """Whether the user has said what the match rests on."""
        return self._has_reference or self._named is not None

    @property
    def is_starting(self) -> bool:
        """Whether it may still take another thing for white."""
        return self._session.is_starting

    def look_again(self) -> None:
        """For white, as when the object stands somewhere else. What the user has chosen stays."""
        if not self.is_directed:
            self._session.finish()
            self._session, self._white, self._searched_at = Session(None), None, np.zeros(6)
            self._is_in_first_view, self._has_rested_on_white = True, False

    def follow(
        self,
        frame: Array,
        elapsed: float,
        step: Array | None,
        lens: Lens,
        spot: Spot | None,
        small: Array | None = None,
        paper: tuple[float, float] | None = None,
    ) -> Reading:
        """`step` is the homography from the last frame's pixels, if it is known. `small` is a reduced frame.

        `paper` is a pixel that is known to be white, which saves looking for one.
        """
        elapsed = elapsed or 1 / 30  # A paused frame comes again, and what the user does to it must be followed.
        thumbnail, white = (
            thumbnail_of(frame if small is None else small),
            self._white_in(frame, step, lens, spot, paper),
        )
        sample = Sample(for_follower(thumbnail), white, in_view_units(step, lens.size), 30 * elapsed)
        was_starting = self._session.is_starting
        followed = self._session.update(
            sample, self._parameters.smoothing_seconds / max(elapsed, 1 / 240), wait=self._waits or was_starting
        )
        is_moving = step is not None and not np.array_equal(step, np.eye(3))
        match = Match(followed.basis, followed.response) if followed.basis and followed.response is not None else None
        if match and self._match and is_moving and not followed.is_cut:
            match = self._eased(self._match, match, elapsed)
        self._match = match
        is_estimated = followed.basis == "estimate"

        around = self._surroundings
        around.update(frame, thumbnail, elapsed, lens, spot, is_urgent=self._session.is_starting)
        if is_estimated and self._has_rested_on_white and followed.is_cut:
            self.look_again()
        self._has_rested_on_white |= not is_estimated and not self._session.is_starting
        return Reading(match, self._basis(is_estimated), around.black * is_estimated, around.room, around.softness)

    def start_deferred(self) -> None:
        """For when the frame's own work is done. The follower's result is taken two frames later."""
        self._session.start_deferred()

    def finish(self) -> None:
        self._session.finish()

    def _eased(self, last: Match, now: Match, elapsed: float) -> Match:
        """A surface's sheen changes as the camera goes round it, and the follower takes that up in small steps."""
        limits = self._parameters
        share = max(
            1 - np.exp(-elapsed / limits.easing_seconds),
            np.interp(abs(now.exposure - last.exposure), limits.leap_stops, (0, 1)),
        )
        return Match(now.basis, last._coefficients + share * (now._coefficients - last._coefficients))

    def _white_in(
        self, frame: Array, step: Array | None, lens: Lens, spot: Spot | None, paper: tuple[float, float] | None
    ) -> Array | None:
        """Its colour, for as long as the follower may still start again from it."""
        if self._has_reference or not self._session.is_starting:
            return None
        if step is not None and not np.array_equal(step, np.eye(3)):
            self._is_in_first_view = False
        if not self._is_in_first_view:
            return None
        levels = np.add(cv2.mean(frame[::8, ::8])[:3], 1)
        if self._named is None and paper:
            self._white = White(paper)
        elif self._named is None and spot:
            state = np.append(np.log(levels), spot.pose.rotation[:, 2])
            if np.abs(state - self._searched_at).max() > self._parameters.level_change:
                self._searched_at, self._white = state, find_white(frame, lens, spot.pose) or self._white
        return self._white and white_colour(frame, self._white)

    def _basis(self, is_estimated: bool) -> str:
        if is_estimated:
            return "an estimate"
        if self._named is not None:
            return "the white that you chose"
        return "the reference" if self._has_reference else "a white surface"


def in_view_units(step: Array | None, size: Size) -> Array | None:
    """The follower's coordinates run from -1 to 1 along the longer side."""
    half, (x, y) = max(size) / 2, np.subtract(size, 1) / 2
    to_pixels = np.array([[half, 0, x], [0, half, y], [0, 0, 1]])
    return None if step is None else np.linalg.inv(to_pixels) @ step @ to_pixels
