"""Follows a camera's response through a shot, from keyframe to keyframe.

Each frame is registered to one keyframe and fitted against it. A new keyframe takes over when the old has mostly left
the view, and inherits the error so far. So the follower goes back to an earlier one whenever it can, which drops that
error again.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.following.keyframe import Basis, Keyframe
from arcolor.camera.following.registration import Alignment, turns_and_zooms
from arcolor.camera.following.view import View
from arcolor.camera.response import NEUTRAL

_MOST_KEYFRAMES = 24
# Shares of a keyframe that must be in view: to stay with it, to go back to it, and to be found by it when lost.
_OVERLAP, _RETURN_OVERLAP, _LEAST_OVERLAP = 0.6, 0.68, 0.25
# And of its texture that the view must show: not to be lost, to stay with it, and to go back to it.
_LEAST_AGREEMENT, _AGREEMENT, _RETURN_AGREEMENT = 0.3, 0.45, 0.6
_WARNING_AGREEMENT = 0.75  # It falls below this before the lens is covered, but not before a cut.
_BARE = 0.1  # A view with texture in less of it shows nothing.
_LOOK_BACK = 4  # Frames between tries of an earlier keyframe.
_FAST = 0.25  # Half widths a frame. In a pattern that repeats, such a guess may confirm itself.
_DOUBTFUL, _SEARCH_ANEW = 0.92, 10  # With less agreement, the keyframe is sought from scratch this often.
_LONGEST_COVER = 75  # Frames. A lens that shows nothing for longer is not covered, but on a bare wall.
_LONGEST_LOSS = 5  # Frames that show something else, before a hand or a blur is given up on.
_SAME_SCENE = 0.05  # The difference in sRGB up to which a view that cannot be tracked carries on from the last.
_LEAN = 0.015  # Of the way back to an estimated light, with each new keyframe.
_BLACK, _DARK = 0.06, 0.12  # Mean levels.

Estimate = Callable[[], Array | None]
"""The coefficients of the response that the frame alone suggests."""


class _Loss(NamedTuple):
    """The frames since the last one that was tracked."""

    bare: int = 0
    busy: int = 0
    smooth: bool = True
    """Whether each has looked much like the one before."""


class Follower:
    """Takes thumbnails, as `View` does."""

    def __init__(self, reference: Array | None) -> None:
        self._given = reference
        self._reference: Keyframe | None = None
        self._keyframes: list[Keyframe] = []
        """The one used last is last."""
        self._active: Keyframe | None = None
        self._last_view: View | None = None
        self._velocity, self._agreement = np.eye(3), 1.0
        self._turn = self._since_look_back = self._since_search = 0
        self._loss: _Loss | None = None
        self._dawn: float | None = None
        self.response: Array | None = None
        """Its coefficients. None while there is nothing to go by."""

    @property
    def basis(self) -> Basis | None:
        return self._active.basis if self._active else None

    def anchor(self, thumbnail: Array, response: Array) -> None:
        """Carry on from a frame whose response the model has shown."""
        self._start(self._view(thumbnail), response, "model")

    def follow(self, thumbnail: Array, estimate: Estimate, frames: int = 1) -> bool:
        """Take the next frame, or one that is several `frames` on. Returns whether it is a cut."""
        view, due = self._view(thumbnail), self._since_look_back + frames >= _LOOK_BACK
        self._since_look_back = 0 if due else self._since_look_back + frames
        was_worn = self._agreement < _AGREEMENT  # For one frame alone, that may be a hand on its way.
        tracked = None if self._is_dawning(view) else self._track(view)
        alignment = (self._look_back(view, lost=not tracked) if due or not tracked else None) or tracked
        if not (alignment and self._active):
            return self._recover(view, estimate)
        self._last_view, self._loss, self._dawn = view, None, None
        covered = self._agreement < _WARNING_AGREEMENT and view.textured < 0.7 * self._active.template.view.textured
        if not covered and (response := self._active.fit(view, alignment)) is not None:
            self.response = response
        if alignment.in_frame < _OVERLAP or (was_worn and alignment.retention < _AGREEMENT and not covered):
            self._renew(view, estimate, doubt=1)
        return not tracked

    def _view(self, thumbnail: Array) -> View:
        """Thumbnails of different sizes cannot be compared, so a new size keeps the reference alone."""
        if not self._last_view or self._last_view.colour.pixels.shape != thumbnail.shape:
            self._keyframes, self._active, self._last_view = [], None, View(thumbnail)
            if self._given is not None:
                self._reference = Keyframe(View(self._given, thumbnail.shape[1::-1]), NEUTRAL, "reference")
            return self._last_view
        return View(thumbnail)

    def _is_dawning(self, view: View) -> bool:
        """A shot that fades in, or a webcam that is finding its exposure, has no light to estimate until it is done."""
        if self._dawn is not None:
            rising = view.level < _BLACK or view.level > 1.02 * self._dawn
            self._dawn = (self._dawn + view.level) / 2 if rising else None
        return self._dawn is not None

    def _track(self, view: View) -> Alignment | None:
        keyframe = self._active
        if not keyframe:
            return None
        template, last = keyframe.template, keyframe.homography
        alignment = template.align(view, self._velocity @ last, near=True)
        if (
            alignment.agreement < max(0.8 * self._agreement, _LEAST_AGREEMENT)
            or np.abs(self._velocity[:2, 2]).max() > _FAST
        ):
            other = template.align(view, template.search(view, last[None]), near=False)
            if other.is_sure and other.found.sum() > alignment.found.sum():
                alignment = other
        self._since_search, tracked = self._since_search + 1, alignment
        if self._since_search >= _SEARCH_ANEW:
            alignment, self._since_search = _second_opinion(keyframe, view, alignment), 0
        self._velocity = np.eye(3)
        if alignment.agreement < _LEAST_AGREEMENT:
            return None
        motion = self._settle_on(keyframe, alignment)
        if alignment.is_sure and alignment is tracked:  # A correction is no movement.
            self._velocity[:2, 2] = motion[:2, 2] / motion[2, 2]
        return alignment

    def _look_back(self, view: View, *, lost: bool) -> Alignment | None:
        for keyframe, guesses in self._candidates(view, lost):
            guess = keyframe.homography if guesses is None else keyframe.template.search(view, guesses)
            alignment = keyframe.template.align(view, guess, near=False)
            if guesses is None:
                alignment = _second_opinion(keyframe, view, alignment)
            needed = lost or keyframe.basis != self.basis
            if (
                alignment.in_frame > (_LEAST_OVERLAP if needed else _OVERLAP)
                and alignment.agreement > (_AGREEMENT if lost else _RETURN_AGREEMENT)
                and (alignment.is_sure or guesses is None)
            ):
                if not needed:  # Then the others are already where they should be.
                    keyframe.homography = alignment.homography
                self._settle_on(keyframe, alignment)
                self._activate(keyframe, alignment.agreement)
                return alignment
        return None

    def _candidates(self, view: View, lost: bool) -> Iterator[tuple[Keyframe, Array | None]]:
        """Keyframes with less error than the active one, or if lost any. With each, the guesses to search from."""
        active, reference, self._turn = self._active, self._reference, self._turn + 1
        known = list(dict.fromkeys([*([reference] if reference else []), *self._keyframes]))
        if self._dawn is not None:
            known = [each for each in known if each.basis != "estimate"]
        elif active and not lost:
            known = [each for each in known if _is_better(each, active)]
        placed = [each for each in known if each.shot is active.shot] if active else known[:1] * bool(reference)
        if near := [each for each in placed if each.overlap() > _RETURN_OVERLAP and each is not active]:
            yield min(near, key=lambda each: each.depth), None
        if known and view.textured > _BARE:  # The homographies drift, so look wherever they put these.
            best, in_turn = min(known, key=lambda each: each.depth), known[self._turn // (3 - 2 * lost) % len(known)]
            tries = [best, *known[:-4:-1], in_turn] if lost else [best if self._turn % 3 else in_turn]
            yield from ((each, turns_and_zooms()) for each in dict.fromkeys(tries))

    def _recover(self, view: View, estimate: Estimate) -> bool:
        """From a frame that no keyframe explains: the lens is covered, the view has moved too fast, or it is a cut."""
        if self._active and self._last_view and self._dawn is None:
            bare, smooth = view.textured <= _BARE, view.difference(self._last_view) < _SAME_SCENE
            warned = bare or smooth or self._loss or self._agreement < _WARNING_AGREEMENT
            last = self._loss or _Loss()
            loss = self._loss = _Loss(last.bare + bare, last.busy + (not bare), last.smooth and smooth)
            self._last_view = view
            if warned and loss.bare < _LONGEST_COVER and loss.busy < _LONGEST_LOSS:
                return False
            if bare or loss.smooth:
                self._renew(view, estimate, doubt=3)
                return False
        self._active, self._last_view, self.response = None, view, estimate()
        if self.response is not None:
            dawn = self._dawn
            self._start(view, self.response, "estimate")
            self._dawn = view.level if dawn is None and view.level < _DARK else dawn
        return True

    def _start(self, view: View, response: Array, basis: Basis) -> None:
        self._activate(Keyframe(view, response, basis))
        self.response, self._last_view, self._velocity, self._dawn = response, view, np.eye(3), None

    def _renew(self, view: View, estimate: Estimate, doubt: int) -> None:
        assert self._active
        assert self.response is not None
        response = self.response.copy()
        if self.basis == "estimate" and (light := estimate()) is not None:
            gains, wanted = (each[:3, :3].sum(axis=1, keepdims=True).clip(1e-3) for each in (response, light))
            response[:3, :3] *= (wanted / gains) ** _LEAN
        self._activate(Keyframe(view, response, self._active, doubt))

    def _settle_on(self, keyframe: Keyframe, alignment: Alignment) -> Array:
        """Move its whole shot with it, and return that motion."""
        motion: Array = alignment.homography @ np.linalg.pinv(keyframe.homography)
        for each in {keyframe, self._reference or keyframe, *self._keyframes}:
            if each.shot is keyframe.shot:
                each.move(motion)
        keyframe.homography, self._agreement = alignment.homography, alignment.agreement
        return motion

    def _activate(self, keyframe: Keyframe, agreement: float = 1.0) -> None:
        self._keyframes = [*(each for each in self._keyframes if each is not keyframe), keyframe]
        self._active, self._agreement, self._loss = keyframe, agreement, None
        self.response = keyframe.response if self.response is None else self.response
        if len(self._keyframes) > _MOST_KEYFRAMES:  # The oldest goes, unless its shot still rests on it.
            self._keyframes.remove(
                next(each for each in self._keyframes if each.depth or each.shot is not keyframe.shot)
            )


def _second_opinion(keyframe: Keyframe, view: View, alignment: Alignment) -> Alignment:
    """A homography that was carried along may be bent, or a tile off in a pattern that repeats, and yet hold."""
    if alignment.agreement >= _DOUBTFUL:
        return alignment
    other = keyframe.template.align(view, keyframe.template.search(view, turns_and_zooms()), near=False)
    better = other.agreement > alignment.agreement + 0.07 and other.found.sum() > 0.8 * alignment.found.sum()
    return other if better and other.is_sure else alignment


def _is_better(keyframe: Keyframe, active: Keyframe) -> bool:
    if keyframe.shot is active.shot:
        return keyframe.depth < active.depth
    return keyframe.basis == "reference" and (active.basis == "estimate" or keyframe.depth < active.depth)
