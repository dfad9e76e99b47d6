"""Follows a board of markers from frame to frame."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.analysis.geometry.markers import printed_sheet
from arcolor.ar.analysis.geometry.markers.board import Board, lay_out
from arcolor.ar.analysis.geometry.markers.detection import FAMILIES, Detector, Sighting, printed
from arcolor.ar.analysis.geometry.markers.poses import solve, steadied
from arcolor.ar.estimate import Spot
from arcolor.ar.lens import Lens, Pose
from arcolor.arrays import Array


@dataclass(frozen=True)
class MarkerParameters:
    timeout_seconds: float = 0.67
    """The pose is carried on for this long with no marker in sight."""
    search_seconds: float = 1.5
    """Between looks for a better board, while one is being followed."""
    least_shift: float = 0.0015
    """Of the focal length, so about a pixel. Corners that move less have been moved by noise."""
    rest_seconds: float = 0.16
    """After this long without such a shift, the pose is held. It has been averaged over that time."""
    enough: float = 0.7
    """If fewer of the recent markers than this share are read, the rest are followed by their corners."""


class Found(NamedTuple):
    pose: Pose
    board: Board
    seen: int


def spot_on(found: Found) -> Spot:
    """The sheet's size is known. Other markers are taken to suit a saucer."""
    return Spot(found.pose, printed_sheet.RADIUS / 1000, 1, "sheet") if found.board.is_sheet else Spot(found.pose)


class Markers:
    def __init__(
        self, lens: Lens, dictionary: str | None = None, limits: MarkerParameters = MarkerParameters()
    ) -> None:
        self._limits = limits
        self.lens, self._is_named = lens, dictionary is not None
        self._searcher = self._detector = Detector([dictionary] if dictionary else FAMILIES)
        self._board: Board | None = None
        self._raw: Pose | None = None
        self._steady: Pose
        self._last_grey = np.zeros(lens.size[::-1], np.uint8)
        self._last_seen: dict[int, float] = {}
        self._resting_corners: dict[int, Array] = {}
        self._searches = 0
        self._seconds = self._searched_at = self._seconds_at_rest = 0.0

    def track(
        self, frame: Array, elapsed: float = 0.0, *, search: bool = True, camera_is_still: bool = False
    ) -> Found | None:
        """Without `search`, only a board that is being followed is looked for."""
        self._seconds += elapsed
        if self._raw is None and not search:
            return None
        grey, was_following = cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY), self._raw is not None
        board = self._board
        corners = (
            self._detector.detect(255 - grey if board.is_negative else grey, board.mirrored).corners if board else {}
        )
        if not was_following or self._seconds - self._searched_at >= self._limits.search_seconds:
            found, self._searched_at = self._search(grey), self._seconds
            if self._is_better(found, corners) and self._adopt(found):
                corners, was_following = found.corners, False
            elif not (corners or was_following) and self._searches % 3 == 1:
                found = printed(self._searcher.detect(negative := 255 - grey), negative)
                if not printed_sheet.is_in(found) and self._is_better(found, corners) and self._adopt(found):
                    assert self._board
                    corners, self._board.is_negative = found.corners, True
        is_at_rest = was_following and camera_is_still and self._is_where_it_was(corners, elapsed)
        seen = self._locate(self._board, corners, grey, is_at_rest) if self._board else 0
        self._last_grey = grey

        if self._raw is None or not self._board:
            return None
        if not is_at_rest:
            self._steady = steadied(self._steady, self._raw) if was_following else self._raw
        return Found(self._steady, self._board, seen)

    def _search(self, grey: Array) -> Sighting:
        """Every third search looks in a mirror too, as does any that finds a code, which may be a mirrored one."""
        found, self._searches = [printed(self._searcher.detect(grey), grey)], self._searches + 1
        if found[0].corners or self._searches % 3 == 1:
            found.append(printed(self._searcher.detect(grey, mirrored=True), grey))
        return max(found, key=lambda each: (printed_sheet.is_in(each), each.evidence))

    def _is_where_it_was(self, corners: dict[int, Array], elapsed: float) -> bool:
        """Whether the board has lain still for a moment. One that is then covered is taken to stay so."""
        shared = corners.keys() & self._resting_corners
        shifts = [np.abs(corners[number] - self._resting_corners[number]).mean() for number in shared]
        if shifts and np.median(shifts) < self._limits.least_shift * self.lens.focal:
            self._seconds_at_rest += elapsed
        elif corners:
            self._resting_corners, self._seconds_at_rest = corners, 0
        return self._seconds_at_rest >= self._limits.rest_seconds

    def _is_better(self, found: Sighting, corners: dict[int, Array]) -> bool:
        """Than the board that we have, of whose dictionary `corners` are in sight."""
        board = self._board
        is_credible = bool(found.corners) if self._is_named else found.is_credible
        if not is_credible or not board:
            return is_credible
        if found.mirrored != board.mirrored and self._raw is None:
            return True
        if printed_sheet.is_in(found) or board.is_sheet:
            return printed_sheet.is_in(found) != board.is_sheet and (not board.is_sheet or self._raw is None)
        known = Sighting(board.dictionary, {number: corners[number] for number in corners.keys() & board.markers})
        if found.dictionary == board.dictionary:
            return not known.corners and self._raw is None
        return found.evidence > 3 * known.evidence and (self._raw is None or len(found.corners) > len(board.markers))

    def _adopt(self, found: Sighting) -> bool:
        laid_out = (
            (printed_sheet.board(found.mirrored), None) if printed_sheet.is_in(found) else lay_out(found, self.lens)
        )
        if laid_out:
            self._board, self._raw = laid_out
            self._last_seen = dict.fromkeys(found.corners.keys() & self._board.markers, self._seconds)
            self._detector = Detector([self._board.dictionary])
        return bool(laid_out)

    def _locate(self, board: Board, corners: dict[int, Array], grey: Array, is_at_rest: bool) -> int:
        """Returns how many of the board's markers were read. With nothing to go by, the pose is held for a while."""
        read = {number: corners[number] for number in corners.keys() & board.markers}
        recent = [
            number for number, then in self._last_seen.items() if self._seconds - then <= self._limits.timeout_seconds
        ]
        found = read
        if not recent:
            self._raw = None
        elif self._raw and not is_at_rest and len(read) < self._limits.enough * len(recent):
            found = self._follow(board, self._raw, [number for number in recent if number not in read], grey) | read
        if not found:
            return 0
        places, pixels = (np.array([each[number] for number in found]) for each in (board.markers, found))
        pose = solve(places, pixels, self.lens, self._raw)
        if not pose:
            return 0
        self._raw = pose
        self._last_seen |= dict.fromkeys(read, self._seconds)
        if len(read) >= self._limits.enough * len(recent):
            board.learn(corners, self.lens, pose)
        return len(read)

    def _follow(self, board: Board, pose: Pose, numbers: list[int], grey: Array) -> dict[int, Array]:
        """A blurred marker cannot be read, but optical flow can still find its corners from the last frame's."""
        places = np.concatenate([board.markers[number] for number in numbers])
        before = self.lens.project(pose, places).astype(np.float32)
        after, forwards, _ = cv2.calcOpticalFlowPyrLK(self._last_grey, grey, before, before.copy())
        back, backwards, _ = cv2.calcOpticalFlowPyrLK(grey, self._last_grey, after, after.copy())
        followed = np.logical_and(forwards, backwards).ravel() & (np.linalg.norm(back - before, axis=1) < 1.5)
        quads = zip(numbers, after.reshape(-1, 4, 2), followed.reshape(-1, 4), strict=True)
        return {number: quad for number, quad, each in quads if each.all()}
