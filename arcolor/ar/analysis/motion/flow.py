"""Follows corners from frame to frame.

Each frame is measured against a reference view, and not against the frame before. So a corner does not creep, and one
that a hand or a blur hides for a moment is found again. The reference is renewed as the camera moves on.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.analysis.motion.patches import FEWEST, fit_homography, follow, mapped
from arcolor.ar.analysis.motion.view import View
from arcolor.arrays import Array

_SAMPLED, _IN_PLACE = 5, 0.35  # One corner in so many, and pixels.


@dataclass(frozen=True)
class FlowParameters:
    corners: int = 220
    spacing: float = 0.046
    """Between corners, as a share of the view's longer side."""
    furthest: float = 0.02
    """The reference is renewed when its corners have gone this share of that side, in the median."""
    least_kept: float = 0.65
    """It is also renewed when less than this share of them is found."""
    fastest_parallax: float = 0.3
    """In longer sides a second. A corner that leaves the scene's motion faster is on something that moves."""
    shortest_seconds: float = 0.15
    """It lasts this long, unless most of its corners are gone."""


class Tracks(NamedTuple):
    ids: Array
    """In rising order."""
    points: Array

    def shared_with(self, later: "Tracks") -> tuple[Array, Array]:
        """The points that both have: here, and there."""
        _, ours, theirs = np.intersect1d(self.ids, later.ids, assume_unique=True, return_indices=True)
        return self.points[ours], later.points[theirs]

    def only(self, chosen: Array) -> "Tracks":
        return Tracks(self.ids[chosen], self.points[chosen])


class Flow:
    def __init__(self, view: View, parameters: FlowParameters = FlowParameters()) -> None:
        self._parameters, self._next_id = parameters, 0
        self.tracks = Tracks(np.zeros(0, int), np.zeros((0, 2)))
        """Those that were found in the last view."""
        self.step: Array | None = np.eye(3)
        """The homography that most of them followed into it, if there is one."""
        self.movers: Array = np.zeros(0, int)
        """The ids of those that have outrun the rest of the scene."""
        self._last_view, self._age = view, 0.0
        self._warp: Array = np.eye(3)
        """The homography from the reference to the last view."""
        self.renew(view)

    @property
    def is_spent(self) -> bool:
        """Whether the reference should be renewed, if the camera is moving."""
        limits, kept = self._parameters, len(self.tracks.ids) / max(len(self._all.ids), 1)
        if kept < limits.least_kept**2:
            return True
        travel = np.median(np.linalg.norm(np.subtract(*self._all.shared_with(self.tracks)), axis=1))
        is_due = kept < limits.least_kept or travel > limits.furthest * max(self._reference.size)
        return bool(is_due and self._age >= limits.shortest_seconds)

    def measure(self, view: View, elapsed: float, *, is_resting: bool) -> None:
        """Before a camera that `is_resting`, corners are sought where the reference has them."""
        self._age += elapsed
        if is_resting:
            self._places = mapped(self._warp, self._all.points)
            if self._has_stayed(view):
                self.tracks, self.step, self._last_view = Tracks(self._all.ids, self._places), np.eye(3), view
                return
        last, expected = self.tracks, np.eye(3) if is_resting or self.step is None else self.step
        places, is_found = self._follow(view, expected)
        if is_found.sum() < 0.5 * len(last.ids):  # The camera may have been jerked.
            other = self._follow(view, shift := _shift_between(self._last_view, view))
            if other[1].sum() > is_found.sum():
                (places, is_found), expected = other, shift
        self.tracks, self._last_view = Tracks(self._all.ids[is_found], places[is_found]), view

        fitted = fit_homography(*last.shared_with(self.tracks), 1.5)
        self.step = fitted[0] if fitted else None
        if fitted and elapsed:
            self._note_movers(last, fitted[0], elapsed * max(view.size))
        self._places = np.where(is_found[:, None], places, mapped(fitted[0] if fitted else expected, self._places))
        if not is_resting and fitted:
            self._warp = fitted[0] @ self._warp

    def renew(self, view: View) -> None:
        """Make the last view the reference, with new corners where it has none."""
        limits, kept = self._parameters, self.tracks
        corners = view.corners(limits.corners - len(kept.ids), limits.spacing * max(view.size), kept.points)
        ids, self._next_id = self._next_id + np.arange(len(corners)), self._next_id + len(corners)
        self._all = self.tracks = Tracks(np.append(kept.ids, ids), np.vstack([kept.points, corners]))
        self._reference = self._last_view = view
        self.movers = np.intersect1d(self.movers, kept.ids)
        self._places, self._warp, self._age = self._all.points, np.eye(3), 0.0

    def _has_stayed(self, view: View) -> bool:
        """Whether a sample of the corners shows that there is no need to look for the rest."""
        points, expected = self._all.points[::_SAMPLED], self._places[::_SAMPLED]
        places, is_found = follow(self._reference, view, self._warp, points, expected, 1)
        stayed = np.count_nonzero(is_found & (np.linalg.norm(places - expected, axis=1) < _IN_PLACE))
        return bool(stayed > max(FEWEST, 0.55 * len(points)))

    def _note_movers(self, last: Tracks, step: Array, widths_by_seconds: float) -> None:
        """A map could take what moves along the camera's own path for something very near, and be bent by it."""
        before, after = last.shared_with(self.tracks)
        speeds = np.linalg.norm(mapped(step, before) - after, axis=1) / widths_by_seconds
        is_mover = speeds > max(self._parameters.fastest_parallax, 6 * float(np.median(speeds)))
        self.movers = np.union1d(self.movers, np.intersect1d(last.ids, self.tracks.ids)[is_mover])

    def _follow(self, view: View, step: Array) -> tuple[Array, Array]:
        places, is_found = follow(
            self._reference, view, step @ self._warp, self._all.points, mapped(step, self._places), 3
        )
        return places, is_found & (is_found.sum() >= FEWEST / 2)


def _shift_between(earlier: View, now: View) -> Array:
    """A homography, by phase correlation."""
    before, after = (cv2.pyrDown(cv2.pyrDown(each.contrast)).astype(np.float32) for each in (earlier, now))
    shift = np.eye(3)
    if min(before.shape) > 8:
        window = cv2.createHanningWindow(before.shape[::-1], cv2.CV_32F)
        shift[:2, 2] = np.nan_to_num(np.multiply(cv2.phaseCorrelate(before - 110, after - 110, window)[0], 4))
    return shift
