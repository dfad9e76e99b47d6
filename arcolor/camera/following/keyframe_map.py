"""The keyframes that are kept, and finding one of them again.

Each new keyframe inherits the error of the one before. Going back to an earlier one drops that error.
"""

from collections.abc import Iterator
from typing import NamedTuple

from arcolor.camera.following.keyframe import Keyframe
from arcolor.camera.following.odometry import second_opinion
from arcolor.camera.following.registration import Alignment, turns_and_zooms
from arcolor.camera.following.view import View
from arcolor.kernels.homographies import compose, motion_between

# More keyframes would cost memory, and time when the view is lost. With fewer, a view that comes back would not be
# known.
_MOST_KEYFRAMES = 24
# Shares of a keyframe that must be in view: to stay with it, to be worth a look, and when there is no other.
OVERLAP, _LIKELY_OVERLAP, _LEAST_OVERLAP = 0.6, 0.68, 0.25
# Of its texture that the view must show: to stay with it or be found by it, and to leave another for it.
AGREEMENT, _RETURN_AGREEMENT = 0.45, 0.6


class Sighting(NamedTuple):
    keyframe: Keyframe
    alignment: Alignment


class KeyframeMap:
    def __init__(self, reference: Keyframe | None) -> None:
        self._reference = reference
        self._kept: list[Keyframe] = []
        """The one used last is last."""
        self._turn = 0

    def use(self, keyframe: Keyframe) -> None:
        self._kept = [*(each for each in self._kept if each is not keyframe), keyframe]
        if len(self._kept) > _MOST_KEYFRAMES:  # The oldest goes, unless the present shot rests on it.
            self._kept.remove(next(each for each in self._kept if not each.is_first or each.shot is not keyframe.shot))

    def move_with(self, sighting: Sighting) -> None:
        """Where one keyframe is found says where the rest of its shot must be."""
        keyframe, homography = sighting.keyframe, sighting.alignment.homography
        motion = motion_between(keyframe.homography, homography)
        for each in self._all():
            if each.shot is keyframe.shot:
                each.homography = compose(motion, each.homography)
        keyframe.homography = homography

    def revisit(self, view: View, active: Keyframe) -> Sighting | None:
        """A keyframe with less error than the active one, if the view shows one."""
        better = [each for each in self._all() if _is_better(each, active)]
        self._turn += 1
        # Homographies drift, so now and then one is sought wherever it may be.
        anywhere = [_surest(better) if self._turn % 3 else better[self._turn // 3 % len(better)]] if better else []
        for sighting in self._sightings(view, _likely(better, active), anywhere):
            keyframe, alignment = sighting
            is_of_another_origin = keyframe.belief.origin != active.belief.origin
            if alignment.agreement > _RETURN_AGREEMENT and alignment.in_frame > (
                _LEAST_OVERLAP if is_of_another_origin else OVERLAP
            ):
                keyframe.homography = alignment.homography  # The others are already where they should be.
                return sighting
        return None

    def relocalise(self, view: View, last: Keyframe | None) -> Sighting | None:
        """Any keyframe that the view shows. Each try is dear, so they take turns."""
        known = self._all()
        if not known:
            return None
        self._turn += 1
        anywhere = dict.fromkeys([_surest(known), known[-1], known[self._turn % len(known)]])
        likely = _likely(known, last) if last else self._reference
        for sighting in self._sightings(view, likely, list(anywhere)):
            if sighting.alignment.agreement > AGREEMENT and sighting.alignment.in_frame > _LEAST_OVERLAP:
                self.move_with(sighting)
                return sighting
        return None

    def _all(self) -> list[Keyframe]:
        return list(dict.fromkeys([self._reference, *self._kept] if self._reference else self._kept))

    def _sightings(self, view: View, likely: Keyframe | None, anywhere: list[Keyframe]) -> Iterator[Sighting]:
        if likely:
            alignment = likely.template.align(view, likely.homography, near=False)
            yield Sighting(likely, second_opinion(likely, view, alignment))
        for keyframe in [] if view.is_bare else anywhere:
            alignment = keyframe.template.align(view, keyframe.template.search(view, turns_and_zooms()), near=False)
            if alignment.is_sure:
                yield Sighting(keyframe, alignment)


def _likely(keyframes: list[Keyframe], active: Keyframe) -> Keyframe | None:
    """Of those that should be in view by their homographies."""
    others = (each for each in keyframes if each.shot is active.shot and each is not active)
    in_view = [each for each in others if each.overlap() > _LIKELY_OVERLAP]
    return _surest(in_view) if in_view else None


def _surest(keyframes: list[Keyframe]) -> Keyframe:
    return min(keyframes, key=lambda each: each.belief.variance)


def _is_better(keyframe: Keyframe, active: Keyframe) -> bool:
    is_surer = keyframe.belief.variance < active.belief.variance
    if keyframe.shot is active.shot:
        return is_surer
    return keyframe.belief.origin == "reference" and (is_surer or active.belief.origin == "estimate")
