"""Tells the compositor what its match should rest on: a reference frame, a white thing, or neither."""

import numpy as np

import arcolor
from arcolor.ar.analysis.geometry.locator import Tracking
from arcolor.ar.analysis.photometry.white_surface import find_white
from arcolor.ar.lens import Lens
from arcolor.arrays import Array

Pixel = tuple[int, int]

_LOOK_EVERY = 5  # Frames between looks for white, while the camera is still finding its exposure.
_SETTLED = 20  # Frames for which the frame's colours must have held, for those looks to end.
# The frame's colours have held if they changed by less than this share. Lower, and noise would keep the search for
# white going.
_LEVEL_CHANGE = 0.02
# A camera takes at most this many frames to wake. After that, what changes is the scene.
_LONGEST_START = 150
_BLANK = 20  # Levels from black or white. A frame whose mean is within them has not begun to settle.


class MatchBasis:
    def __init__(self, compositor: arcolor.Compositor, lens: Lens) -> None:
        self._compositor, self._lens = compositor, lens
        self._reference: Array | None = None
        self._is_as_rendered = False
        """Whether the user has taken the reference, so that the object is right in it as it is."""
        self._named: Pixel | None = None
        self._white: Pixel | None = None
        self._applied: tuple[Array | None, Pixel | None] = None, None
        self.name_white(None)

    def __str__(self) -> str:
        """For the panel."""
        match = self._compositor.match
        if not match:
            return ""
        if match.basis == "estimate":
            return "an estimate"
        if match.basis == "reference" and self._white:
            return "the white that you chose" if self._named else "a white surface"
        return f"the {match.basis}"

    @property
    def has_reference(self) -> bool:
        """Whether the user has said what the match rests on, which a model of the markers must not override."""
        return self._is_as_rendered or self._named is not None

    def name_white(self, pixel: Pixel | None) -> None:
        """In the next frame. None leaves the choice to the demo."""
        self._named, self._white, self._reference, self._is_as_rendered = pixel, None, None, False
        self._frames = self._steady_frames = 0
        self._level: Array | None = None

    def look_again(self) -> None:
        """For when the object has been put somewhere else. What the user has chosen stays."""
        if not self.has_reference:
            self._frames, self._steady_frames, self._level = 0, 0, None

    def update(self, seen: Array, unsimulated: Array | None, tracking: Tracking, *, referenced: bool) -> None:
        """`unsimulated` is given for a first frame whose simulated camera will never hold steady.

        White is always given with a reference, since the compositor's own frames have the object's shadow on them.
        """
        if referenced != self._is_as_rendered:
            self.name_white(None)
            self._is_as_rendered = referenced
        if referenced:
            if self._reference is None:
                self._reference = seen if unsimulated is None else unsimulated
        elif unsimulated is not None:
            self._reference, self._white = (
                unsimulated,
                self._named or find_white(unsimulated, self._lens, tracking.pose),
            )
            self._frames, self._steady_frames = 1, _SETTLED
        elif self._should_look(seen, tracking) and (
            white := self._named or find_white(seen, self._lens, tracking.pose)
        ):
            self._reference, self._white = seen, white

    def apply(self, *, follows: bool) -> None:
        """A method that does not follow the camera has no use for either."""
        reference, white = (self._reference, self._white) if follows else (None, None)
        if reference is not self._applied[0] or white != self._applied[1]:
            self._compositor.reference = None
            self._compositor.white, self._compositor.reference = white, reference
            self._applied = reference, white

    def _should_look(self, seen: Array, tracking: Tracking) -> bool:
        """At once, and again whenever the camera's level has changed, until that has first held steady."""
        match = self._compositor.match
        if self._white and not self._named and self._frames > _LONGEST_START and match and match.basis == "estimate":
            self.name_white(None)  # The view with the white in it is gone.
        frames, self._frames = self._frames, self._frames + 1
        if frames and self._white and tracking.state in ("following", "lost"):
            self._steady_frames = _SETTLED  # A named pixel shows something else by now.
        if self._steady_frames >= _SETTLED or frames > _LONGEST_START or frames % _LOOK_EVERY:
            return False
        level = seen[::12, ::12].reshape(-1, 3) + np.float32(1)
        is_blank = not _BLANK < level.mean() < 255 - _BLANK
        # By the median, a person who moves is no change of the camera's.
        change = np.inf if self._level is None else np.abs(np.median(level / self._level, axis=0) - 1).max()
        if change < _LEVEL_CHANGE and not is_blank:
            self._steady_frames += _LOOK_EVERY
            return False
        self._level, self._steady_frames = level, 0
        return True
