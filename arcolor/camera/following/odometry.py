"""Registers view after view to one keyframe, from where it was last and how fast it was moving."""

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.following.keyframe import Keyframe
from arcolor.camera.following.registration import Alignment, Template, turns_and_zooms
from arcolor.camera.following.view import View
from arcolor.kernels.homographies import motion_between

LEAST_AGREEMENT = 0.3  # With less, two views show different things. A person may hide over half of one.
_FAST = 0.25  # Half widths between views. In a pattern that repeats, such a guess may confirm itself.
# A view that moves by less than this many half widths, which is a quarter of a pixel, is at rest. The coarse level then
# has nothing to add.
_AT_REST = 0.005
_FORESEEN = 0.03  # Nor has it while predictions are this near, which is about a pixel.
_DOUBTFUL, _SEARCH_EVERY = 0.92, 10  # With less agreement, the keyframe is sought from scratch once in so many views.
_BLOWN = 0.1  # A change of the clipped share of a view by this much hides the texture that registration needs.


class Odometry:
    def __init__(self) -> None:
        self.agreement = self.earlier_agreement = 1.0
        """Of the last view that was found, and of the one before."""
        self._velocity: Array = np.zeros(2)
        """Half widths a frame."""
        self._views, self._surprise = 0, np.inf
        """The second is how far the last view was from where it was expected, in half widths."""

    @property
    def speed(self) -> float:
        """In half widths a frame."""
        return float(np.abs(self._velocity).max())

    def restart(self, agreement: float) -> None:
        """With another keyframe. The camera keeps its speed."""
        self.agreement = self.earlier_agreement = agreement

    def track(self, keyframe: Keyframe, view: View, frames: float, motion: Array | None = None) -> Alignment | None:
        """`frames` have passed since the last view. Unless its `motion` since then is given, it keeps its speed."""
        if motion is None:
            motion = np.eye(3)
            motion[:2, 2] = self._velocity * frames
        predicted = self._from_prediction(keyframe, view, motion)
        self._surprise = _distance(motion_between(motion @ keyframe.homography, predicted.homography))
        self._views += 1
        is_due = self._views % _SEARCH_EVERY == 0 and not predicted.is_unmoved
        alignment = second_opinion(keyframe, view, predicted) if is_due else predicted
        if abs(view.clipped - keyframe.view.clipped) > _BLOWN:
            alignment = max(alignment, _despite_clipping(keyframe, view), key=lambda each: each.found.sum())
        self._velocity = np.zeros(2)
        if alignment.agreement < LEAST_AGREEMENT:
            return None
        if alignment.is_sure and alignment is predicted:  # A correction is no movement.
            found = motion_between(keyframe.homography, alignment.homography)
            self._velocity = found[:2, 2] / found[2, 2] / frames
        self.earlier_agreement, self.agreement = self.agreement, alignment.agreement
        return alignment

    def _from_prediction(self, keyframe: Keyframe, view: View, motion: Array) -> Alignment:
        template, last, expected = keyframe.template, keyframe.homography, max(0.8 * self.agreement, LEAST_AGREEMENT)
        distance = _distance(motion)
        if distance < _AT_REST or self._surprise < _FORESEEN:
            near = template.refine(view, last if distance < _AT_REST else motion @ last)
            if near.is_sure and near.agreement > max(0.9 * self.agreement, 0.5):
                return near
        alignment = template.align(view, motion @ last, near=True)
        if alignment.agreement < expected or distance > _FAST:
            other = template.align(view, template.search(view, last[None]), near=False)
            if other.is_sure and other.found.sum() > alignment.found.sum():
                return other
        return alignment


def _distance(homography: Array) -> float:
    return float(np.abs(homography / homography[2, 2] - np.eye(3)).max())


def second_opinion(keyframe: Keyframe, view: View, alignment: Alignment) -> Alignment:
    """A homography that was carried along may be bent, or a tile off in a pattern that repeats, and yet hold."""
    if alignment.agreement >= _DOUBTFUL:
        return alignment
    other = keyframe.template.align(view, keyframe.template.search(view, turns_and_zooms()), near=False)
    better = other.agreement > alignment.agreement + 0.07 and other.found.sum() > 0.8 * alignment.found.sum()
    return other if better and other.is_sure else alignment


def _despite_clipping(keyframe: Keyframe, view: View) -> Alignment:
    """After a large change of exposure, the two look alike again once the darker is as blown out as the brighter."""
    if view.clipped > keyframe.view.clipped:
        template = Template(keyframe.view.toned_like(view))
    else:
        template, view = keyframe.template, view.toned_like(keyframe.view)
    return template.align(view, keyframe.homography, near=False)
