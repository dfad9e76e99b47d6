"""Judges from the whole frame whether the camera has moved, however much moves in front of it.

A frame is compared with an earlier one, the anchor. The tracks propose a motion, and each cell of a grid then votes
for that motion, for none, or abstains. A camera's motion moves everything, so a few cells that have stayed outvote many
that have moved: a faint mark on the wall is enough to tell that it is the person who sways.
"""

from enum import Enum, auto
from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.analysis.motion.flow import Tracks
from arcolor.ar.analysis.motion.patches import mapped
from arcolor.ar.analysis.motion.view import View
from arcolor.arrays import Array

# All lengths here are in pixels of the half-size view. A smaller cell would hold too little detail to vote, and a
# larger one would more often hold a hand and the desk together.
_CELL = 12
_LEAST_SHIFT = 0.35  # Below this, noise would start the tracker. Above it, the object would jump as tracking starts.
_LEAST_DETAIL = 0.004**2  # A variance of log brightness, about one level. Less may be the codec's, and stay put.
# A cell has changed if its log brightness differs by more than this variance. A codec smears dark texture by less.
_LEAST_CHANGE = 0.018**2
_ALIKE = 0.3  # Two cells show the same thing if they differ by less than this share of their detail.
_MOVED_PER_STAYED = (
    4  # Cells that must have moved for each that has stayed. A few always stay: a logo, or the far distance.
)
_NOISE_FLOOR = 24  # Levels, added before the logarithm so that it does not magnify the noise of dark things.
# Cells near a pixel that is below this level of 255 are taken for black, as in a letterbox.
_BLACK = 6
_LEAST_SPREAD = 0.35  # Of the frame. What moves within less of it is a thing in front of a bare wall.
_FEWEST_POINTS = 6  # Tracks. Fewer could all lie on one moving thing.


class Verdict(Enum):
    STILL = auto()
    MOVED = auto()
    UNRELATED = auto()
    """Nothing of the anchor can be made out: the lens is covered, or the camera has swung too fast."""


class Comparison(NamedTuple):
    verdict: Verdict
    motion: Array
    """The homography from the anchor's view to this one."""
    changed: Array
    """For each cell, whether it shows something else than in the anchor, if the camera is still."""
    kept: float
    """The share of the anchor's detail that is where it was."""


class Snapshot:
    """A view at half its size, prepared for comparing."""

    def __init__(self, view: View, tracks: Tracks) -> None:
        self.tracks = tracks
        self.view, self._grey = view, cv2.pyrDown(view.grey)
        self._cells = max(self._grey.shape[1] // _CELL, 1), max(len(self._grey) // _CELL, 1)
        self._brightness = cv2.log(self._grey.astype(np.float32) + _NOISE_FLOOR)
        self._detail = self._brightness - cv2.blur(self._brightness, (9, 9))  # A change of exposure leaves it alone.
        self._energy = self._by_cell(self._detail**2)

    @property
    def grid(self) -> tuple[int, ...]:
        """Its rows and columns of cells."""
        return self._cells[::-1]

    @property
    def has_texture(self) -> bool:
        return len(self.tracks.ids) >= _FEWEST_POINTS and bool(np.mean(self._energy > _LEAST_DETAIL) > 0.05)

    def compare(self, now: "Snapshot", active: Array | None = None) -> Comparison:
        """With this one as the anchor. The `active` cells show things that move by themselves, and have no vote."""
        passive = np.ones(self._energy.shape, bool) if active is None else ~active
        difference, energy = self._by_cell((now._detail - self._detail) ** 2), self._energy + now._energy
        noise = np.quantile(difference, 0.2)  # The quietest cells show the camera's own.
        alike, detailed = difference < _ALIKE * energy, self._energy > _LEAST_DETAIL
        kept = float(alike[detailed].mean()) if detailed.any() else 0.0
        changed = ~alike & (difference > _LEAST_CHANGE + 8 * noise)

        motion = self._proposed_motion(now, passive)
        if motion is not None and self._is_the_cameras(motion, now, difference, alike, passive):
            to_view = np.diag([2.0, 2.0, 1.0])
            return Comparison(Verdict.MOVED, to_view @ motion @ np.linalg.inv(to_view), changed, kept)
        is_same_view = np.count_nonzero(alike & detailed) > 0.05 * alike.size or self._is_lit_alike(now)
        return Comparison(Verdict.STILL if is_same_view else Verdict.UNRELATED, np.eye(3), changed, kept)

    def _proposed_motion(self, now: "Snapshot", passive: Array) -> Array | None:
        """The motion that most corners share, unless so many have stayed that it could not win the vote."""
        before, after = self.tracks.shared_with(now.tracks)
        is_passive = passive[self.cells_of(before)]
        before, after = (np.asarray(each[is_passive] / 2, np.float32) for each in (before, after))
        if not self.has_texture:
            return None
        moved = np.linalg.norm(after - before, axis=1) > _LEAST_SHIFT
        if np.count_nonzero(moved) < max(_FEWEST_POINTS, len(moved) / 2):
            return None
        similarity, following = cv2.estimateAffinePartial2D(before, after, ransacReprojThreshold=2, maxIters=200)
        if similarity is None or np.count_nonzero(following) < _FEWEST_POINTS:
            return None
        before, after = before[following.ravel() > 0], after[following.ravel() > 0]
        motion: Array = np.vstack([similarity, (0, 0, 1)])
        if len(before) >= 3 * _FEWEST_POINTS:  # With fewer, a homography is wild away from them.
            homography = cv2.findHomography(before, after, cv2.LMEDS)[0]
            motion = motion if homography is None else homography
        return motion if np.median(np.linalg.norm(mapped(motion, before) - before, axis=1)) > _LEAST_SHIFT else None

    def _is_the_cameras(
        self, motion: Array, now: "Snapshot", unmoved_difference: Array, alike: Array, passive: Array
    ) -> bool:
        warped = cv2.warpPerspective(self._detail, motion, self._grey.shape[::-1], borderMode=cv2.BORDER_REPLICATE)
        difference, energy = self._by_cell((now._detail - warped) ** 2), self._by_cell(warped**2) + now._energy
        moved = (difference < _ALIKE * energy) & (unmoved_difference > 1.5 * difference + _LEAST_DETAIL / 2)
        stayed = alike & (difference > 1.5 * unmoved_difference + _LEAST_DETAIL / 2) & ~now._touches_black()
        # What is near and what is far may go different ways, which one homography cannot show but their tracks do.
        tracked, has_stayed = self._tracked_cells(now)
        moved, stayed = moved | tracked, stayed & (has_stayed | ~_around(tracked))
        spread = _spread(moved)
        return spread > _LEAST_SPREAD and bool(spread * (moved & passive).sum() > _MOVED_PER_STAYED * stayed.sum())

    def _tracked_cells(self, now: "Snapshot") -> tuple[Array, Array]:
        """Those with a track that has moved, and those with one that has not."""
        before, after = self.tracks.shared_with(now.tracks)
        has_moved, cells = np.linalg.norm(after - before, axis=1) > 2 * _LEAST_SHIFT, np.zeros((2, *self.grid), bool)
        cells[0][self.cells_of(before[has_moved])] = cells[1][self.cells_of(before[~has_moved])] = True
        return cells[0], cells[1]

    def _touches_black(self) -> Array:
        """The edge of a black bar stays where it is, whatever the camera does."""
        return self._by_cell(cv2.dilate((self._grey < _BLACK).astype(np.float32), np.ones((9, 9)))) > 0

    def _is_lit_alike(self, now: "Snapshot") -> bool:
        """For a scene with no detail but that of what moves: whether a third of it is still as bright as it was."""
        change = self._by_cell(now._brightness - self._brightness)
        usual = np.median(change)
        return bool(abs(usual) < 0.25 and np.mean(np.abs(change - usual) < 0.04) > 1 / 3)

    def cells_of(self, points: Array) -> tuple[Array, Array]:
        """The row and the column of each pixel of the view."""
        columns, rows = (points * self._cells / self.view.size).astype(int).T
        return rows, columns

    def _by_cell(self, values: Array) -> Array:
        """Means, over cells that span the frame."""
        return cv2.resize(cv2.blur(values, (_CELL, _CELL)), self._cells, interpolation=cv2.INTER_LINEAR)


def _around(cells: Array) -> Array:
    return cv2.dilate(cells.view(np.uint8), np.ones((3, 3))) > 0


def _spread(cells: Array) -> float:
    """The share of the grid that they range over, by their covariance, so that a stray one adds little."""
    places = np.argwhere(cells) / cells.shape
    if len(places) < _FEWEST_POINTS:
        return 0.0
    return min(12 * float(np.sqrt(max(np.linalg.det(np.cov(places.T)), 0))), 1.0)
