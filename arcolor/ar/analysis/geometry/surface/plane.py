"""Follows the plane under a spot, as a homography from the view in which the spot was chosen.

Optical flow from the last frame predicts it. In at least every other frame, a keyframe is then warped to the prediction
and aligned, so errors pile up only from keyframe to keyframe, and an earlier keyframe takes them back.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.analysis.geometry.surface import homography
from arcolor.ar.analysis.geometry.surface.features import View, flow
from arcolor.ar.analysis.geometry.surface.homography import FEWEST, mapped
from arcolor.arrays import Array

# More keyframes would cost memory, and time when the spot is lost. With fewer, a view that comes back would not be
# known.
_MOST_KEYFRAMES = 48
_USABLE = 0.45  # A keyframe that is less like the frame is passed over, and if all are, the frame becomes one.
# If more than this share of the last frame's points is found, every other frame does without a keyframe. Lower, and the
# spot would drift.
_SURE = 0.75
# While the spot is lost, this many keyframes are tried in each frame. More would find it sooner, and slow the frame
# down.
_TRIED_WHEN_LOST = 2


@dataclass(eq=False)
class _Keyframe:
    view: View
    from_first: Array
    corners: Array
    on_plane: Array
    """For each corner, how often it has moved with the plane."""

    def to(self, from_first: Array) -> Array:
        return np.asarray(from_first @ np.linalg.inv(self.from_first))


class _Alignment(NamedTuple):
    from_first: Array
    points: Array
    """Of the frame, on the plane."""
    share: float
    """Of the keyframe's corners that should have been found."""


class Plane:
    def __init__(self, spot: Array) -> None:
        self._spot, self._turn = spot, 0
        self._keyframes: list[_Keyframe] = []

    def resume(self, view: View, from_first: Array, usable: Array, step: Array) -> bool:
        """Go on from a view in which the plane is known, by the corners in its `usable` pixels.

        `step` is a guess at the motion to the next view. Returns whether there is enough texture to go by.
        """
        self.from_first, self._last, self._velocity = from_first, view, step
        self._skips_keyframe, self._best_suitability = True, 1.0
        self._points = self._add_keyframe(view, usable)
        return len(self._points) >= 2 * FEWEST

    def follow(self, view: View) -> bool:
        """Whether it was found."""
        predicted = self._predicted(view)
        # A keyframe costs more than the last frame does, and in one frame little has drifted.
        self._skips_keyframe = bool(predicted and predicted.share > _SURE and not self._skips_keyframe)
        found = predicted if self._skips_keyframe else self._anchored(view, predicted)
        self._last = view
        if not found:
            self._points, self._velocity = self._points[:0], np.eye(3)
            return False
        self._velocity = found.from_first @ np.linalg.inv(self.from_first) if predicted else np.eye(3)
        self.from_first = found.from_first / np.cbrt(abs(np.linalg.det(found.from_first)))
        self._points = found.points
        if found is not predicted and self._best_suitability < _USABLE + 0.05:
            self._add_keyframe(view)
        return True

    def _anchored(self, view: View, predicted: _Alignment | None) -> _Alignment | None:
        found = self._aligned(view, predicted.from_first if predicted else self.from_first)
        if found and (predicted or found.share >= 0.4):
            return found
        return self._recognised(view) or predicted  # In a blurred frame, the prediction is all that there is.

    def _focus(self, view: View, from_first: Array) -> Array:
        """The spot, or the nearest part of the frame."""
        ray = from_first @ [*self._spot, 1]
        return np.asarray(np.clip(ray[:2] / max(ray[2], 1e-9), 0, view.size))

    def _predicted(self, view: View) -> _Alignment | None:
        best = None
        for guess in (self._velocity, np.eye(3)):
            points = mapped(guess, self._points)
            points = points[view.holds(points)][:50]
            if len(points) < FEWEST:
                continue
            moved, found = flow(self._last.grey, guess, view.grey, points, 3)
            if fitted := homography.fit(points[found], moved[found], self._focus(view, guess @ self.from_first), 2):
                share = float(fitted[1].sum() / len(points))
                if not best or share > best.share:
                    best = _Alignment(fitted[0] @ guess @ self.from_first, moved[found][fitted[1]], share)
                if share > 0.6:
                    break
        return best if best and best.share > 0.25 else None

    def _suitability(self, view: View, from_first: Array) -> list[float]:
        """Of each keyframe: how much of it is in view, and how little it is stretched."""
        around, scores = self._focus(view, from_first) + np.array([[0, 0], [1, 0], [0, 1]]), []
        for keyframe in self._keyframes:
            to_frame = keyframe.to(from_first)
            there = mapped(np.linalg.inv(to_frame), around)
            stretch = np.abs(np.log(np.linalg.svd(there[1:] - there[0], compute_uv=False) + 1e-9)).max()
            in_view = view.holds(mapped(to_frame, keyframe.corners)) @ keyframe.on_plane
            scores.append(float(in_view / (keyframe.on_plane.sum() + 1e-9) * np.exp(-1.2 * stretch)))
        return scores

    def _aligned(self, view: View, from_first: Array) -> _Alignment | None:
        """With the earliest keyframe that will do, or else the one that suits best."""
        scores, best = self._suitability(view, from_first), None
        self._best_suitability = max(scores)
        earliest = next((index for index, score in enumerate(scores) if score > _USABLE), None)
        for index in dict.fromkeys([*([] if earliest is None else [earliest]), int(np.argmax(scores))]):
            found = self._aligned_with(self._keyframes[index], view, from_first)
            best = found if found and (not best or found.share > best.share) else best
            if best and best.share > 0.5:
                break
        return best

    def _aligned_with(self, keyframe: _Keyframe, view: View, from_first: Array) -> _Alignment | None:
        to_frame = keyframe.to(from_first)
        points = mapped(to_frame, keyframe.corners)
        chosen = np.flatnonzero(view.holds(points))
        if len(chosen) < FEWEST:
            return None
        points = points[chosen]
        moved, found = flow(keyframe.view.contrast, to_frame, view.contrast, points, 1)
        fitted = homography.fit(points[found], moved[found], self._focus(view, from_first), 1.2)
        if not fitted:
            return None
        found[found] = fitted[1]
        share = float(keyframe.on_plane[chosen] @ found / keyframe.on_plane[chosen].sum())
        if share < 0.2:
            return None
        keyframe.on_plane[chosen] += 0.2 * (np.maximum(found, 0.15) - keyframe.on_plane[chosen])
        return _Alignment(fitted[0] @ from_first, moved[found], share)

    def _recognised(self, view: View) -> _Alignment | None:
        """Wherever it has gone, by the look of its features. The keyframes take turns."""
        points, codes = view.descriptors
        if len(points) <= FEWEST:
            return None
        for _ in range(min(_TRIED_WHEN_LOST, len(self._keyframes))):
            self._turn += 1
            keyframe = self._keyframes[self._turn % len(self._keyframes)]
            known, known_codes = keyframe.view.descriptors
            pairs = cv2.BFMatcher(cv2.NORM_HAMMING).knnMatch(known_codes, codes, 2) if len(known) else ()  # type: ignore[arg-type]
            good = np.array([(a.queryIdx, a.trainIdx) for a, b in pairs if a.distance < 0.8 * b.distance])
            if len(good) < FEWEST:
                continue
            motion, agreeing = cv2.findHomography(known[good[:, 0]], points[good[:, 1]], cv2.RANSAC, 3, maxIters=500)
            if motion is None or agreeing.sum() < FEWEST or abs(np.linalg.det(motion)) < 1e-4:
                continue
            found = self._aligned_with(keyframe, view, motion * np.sign(np.linalg.det(motion)) @ keyframe.from_first)
            if found and found.share > 0.4:
                return self._aligned(view, found.from_first) or found
        return None

    def _add_keyframe(self, view: View, usable: Array | None = None) -> Array:
        """Returns its corners."""
        corners = view.corners(self._focus(view, self.from_first), usable)
        if len(corners) >= FEWEST:
            self._keyframes.append(_Keyframe(view, self.from_first, corners, np.ones(len(corners))))
        if len(self._keyframes) > _MOST_KEYFRAMES:
            del self._keyframes[_MOST_KEYFRAMES // 2]  # The earliest are the truest, and the latest are in use.
        return corners
