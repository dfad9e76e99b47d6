"""The tracker as its users see it. analyser.py is one frame of it."""

import itertools
import os
from collections.abc import Sequence
from typing import Self

from arcolor.ar.analyser import Analyser
from arcolor.ar.analyser_process import AnalyserProcess
from arcolor.ar.analysis.geometry.markers.detection import check_dictionary
from arcolor.ar.analysis.hints import CameraHints
from arcolor.ar.calibration import Calibration
from arcolor.ar.estimate import Estimate
from arcolor.ar.frames import as_bytes, check_inside, checked_frame, size_of
from arcolor.ar.world import Anchor, Hit
from arcolor.compositor.inputs import Image
from arcolor.errors import ArcolorError, ArgumentError, check_flag, check_number, check_pixel


class Tracker:
    """Looks at one frame after another. It needs no OpenGL, and may be used from any one thread at a time.

    With `process`, it analyses in a process of its own, so that it does not contend for Python's lock with drawing.
    """

    def __init__(
        self,
        place: tuple[float, float] | None = None,
        white: tuple[float, float] | None = None,
        *,
        calibration: str | os.PathLike[str] | Calibration | None = None,
        fov: float | None = None,
        tilt: float | None = None,
        roll: float | None = None,
        ruler: Sequence[float] | None = None,
        dictionary: str | None = None,
        occlusion: bool = True,
        process: bool = False,
    ) -> None:
        settings = CameraHints.checked(calibration, fov, tilt, roll, ruler), dictionary and check_dictionary(dictionary)
        place, white = check_pixel("place", place), check_pixel("white", white)
        self.occlusion, self._is_released, self._numbers = occlusion, False, itertools.count(1)
        self._analyser = AnalyserProcess(*settings) if check_flag("process", process) else Analyser(*settings)
        self.place(place)
        self.refer_to(white=white)

    @property
    def occlusion(self) -> bool:
        """Whether to look for things that are in front of the object."""
        return self._occlusion

    @occlusion.setter
    def occlusion(self, value: bool) -> None:
        self._occlusion = check_flag("occlusion", bool(value) if isinstance(value, int | None) else value)

    def place(self, pixel: tuple[float, float] | None, *, keep_match: bool = False) -> None:
        """Stand the object on this pixel of the next frame. None leaves the choice to the tracker again.

        White is looked for again near that place, unless the match is kept.
        """
        self._analyser.place(check_pixel("place", pixel), keep_match)

    def refer_to(self, reference: Image | None = None, white: tuple[float, float] | None = None) -> None:
        """Rest the match on a frame and a white pixel, as `Compositor` does. With neither, white is looked for."""
        frame, pixel = None if reference is None else as_bytes(checked_frame(reference)), check_pixel("white", white)
        if frame is not None:
            check_inside("white", pixel, size_of(frame))
        self._analyser.refer_to(frame, pixel)

    def anchor(self, hit: Hit) -> Anchor:
        """Returns an anchor that stays on the hit's real point as the map changes. The next estimate has its pose."""
        if not isinstance(hit, Hit):
            raise ArgumentError(f"hit must be a Hit from Estimate.hit_test, not {hit!r}.")
        self._analyser.anchor(anchor := Anchor(next(self._numbers)), hit)
        return anchor

    def remove(self, anchor: Anchor) -> None:
        """Stops holding the anchor. Removing it again does nothing."""
        if not isinstance(anchor, Anchor):
            raise ArgumentError(f"anchor must be an Anchor from Tracker.anchor, not {anchor!r}.")
        self._analyser.remove(anchor)

    def update(self, frame: Image, seconds: float | None = None) -> Estimate:
        """With no time, frames are taken to come at 30 a second."""
        if self._is_released:
            raise ArcolorError("This tracker has been released. Make a new one.")
        pixels, now = as_bytes(checked_frame(frame)), None if seconds is None else check_number("seconds", seconds, 0)
        return self._analyser.update(pixels, now, self.occlusion)

    def reset(self) -> None:
        """Forget earlier frames, and what was named in them, as for another camera."""
        self._analyser.reset()

    def release(self) -> None:
        self._analyser.release()
        self._is_released = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()
