"""One frame of analysis, from top to bottom."""

import os
from collections.abc import Sequence
from typing import Self

from threadpoolctl import ThreadpoolController

from arcolor.ar.analysis.geometry.locator import Locator
from arcolor.ar.analysis.geometry.markers.detection import check_dictionary
from arcolor.ar.analysis.geometry.markers.reflectance import GroundModeller, white_cell
from arcolor.ar.analysis.hints import CameraHints
from arcolor.ar.analysis.motion.meter import MotionMeter
from arcolor.ar.analysis.motion.view import View, view_size
from arcolor.ar.analysis.occlusion.occluders import OccluderFinder
from arcolor.ar.analysis.photometry.photometer import Photometer
from arcolor.ar.analysis.photometry.white_surface import White
from arcolor.ar.calibration import Calibration
from arcolor.ar.estimate import NOTHING, Estimate, Spot
from arcolor.ar.frames import as_bytes, check_inside, checked_frame, halved, is_inside, signature_of, size_of
from arcolor.arrays import Array, Size
from arcolor.compositor.inputs import Image
from arcolor.errors import ArcolorError, check_flag, check_number, check_pixel


class Tracker:
    """Looks at one frame after another. It needs no OpenGL, and may be used from any one thread at a time."""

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
    ) -> None:
        self._hints = CameraHints.checked(calibration, fov, tilt, roll, ruler)
        self._dictionary = dictionary and check_dictionary(dictionary)
        self.occlusion = occlusion
        self._size: Size | None = None
        self._last_spot: Spot | None = None
        self._seconds: float | None = None
        self._is_released, self._threads = False, ThreadpoolController()
        self._photometer, self._grounds = Photometer(), GroundModeller()
        self._unchecked_white: tuple[tuple[int, int], Photometer] | None
        """A white pixel that no frame has been seen for yet, and the photometer from before it was named."""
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
        self._place, self._is_placing, self._keeps_match = check_pixel("place", pixel), True, keep_match

    def refer_to(self, reference: Image | None = None, white: tuple[float, float] | None = None) -> None:
        """Rest the match on a frame and a white pixel, as `Compositor` does. With neither, white is looked for."""
        frame, pixel = None if reference is None else as_bytes(checked_frame(reference)), check_pixel("white", white)
        if frame is not None:
            check_inside("white", pixel, size_of(frame))
        self._photometer.finish()
        self._unchecked_white = (pixel, self._photometer) if pixel and frame is None else None
        self._photometer = Photometer(pixel and White(pixel), frame)

    def update(self, frame: Image, seconds: float | None = None) -> Estimate:
        """With no time, frames are taken to come at 30 a second."""
        if self._is_released:
            raise ArcolorError("This tracker has been released. Make a new one.")
        pixels = as_bytes(checked_frame(frame))
        usual = 0.0 if self._seconds is None else self._seconds + 1 / 30
        now = usual if seconds is None else check_number("seconds", seconds, 0)
        self._prepare(pixels)
        elapsed, self._seconds = max(now - (now if self._seconds is None else self._seconds), 0), now
        # After a large product, BLAS's threads spin on the cores that the rest of the frame needs.
        with self._threads.limit(limits=1, user_api="blas"):
            estimate = self._estimate(pixels, now, elapsed)
        self._locator.start_deferred()
        self._photometer.start_deferred()
        return estimate

    def reset(self) -> None:
        """Forget earlier frames, and what was named in them, as for another camera."""
        self._hints = self._hints.without_first_frame()
        self._stop()
        self.place(None)
        self.refer_to()

    def release(self) -> None:
        self._stop()
        self._is_released = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def _estimate(self, frame: Array, seconds: float, elapsed: float) -> Estimate:
        small = halved(frame, view_size(size_of(frame))[0])  # Most of what follows needs no more pixels.
        view = View.of(small, size_of(frame))
        motion = self._motion.measure(view, elapsed, as_keyframe=self._locator.wants_keyframe)
        found, step = self._locator.locate(frame, motion), motion.step_in(size_of(frame))
        spot, self._last_spot = found.spot and found.spot.following(self._last_spot), found.spot
        paper = None
        if found.board and found.spot and self._photometer.is_starting:
            paper = white_cell(found.lens, found.board, found.spot.pose)
        light = self._photometer.follow(frame, elapsed, step, found.lens, found.spot, small, paper)
        if self._photometer.has_woken:
            self._locator.look_afresh(frame)
        matte = self._occluders.matte(small, seconds, step, spot if self.occlusion and not found.is_carried else None)
        board = None if self._photometer.is_directed else found.board
        ground = self._grounds.model(frame, found.lens, board, found.spot.pose) if found.spot else NOTHING
        return Estimate(
            found.lens,
            spot,
            found.state,
            seconds,
            matte=matte,
            ground=ground,
            description=str(found),
            sees_surface=found.sees_surface,
            signature=signature_of(view.grey),
            **light._asdict(),
        )

    def _prepare(self, frame: Array) -> None:
        size = size_of(frame)
        self._check_pixels(size)
        if self._size != size:
            hints = self._hints.without_first_frame() if self._size else self._hints
            given, ruler = hints.given(size), hints.ruler_in(size)
            self._stop()
            self._size, self._motion, self._occluders = size, MotionMeter(), OccluderFinder(given.lens)
            self._locator = Locator(given, ruler, self._dictionary)
        if self._is_placing:
            self._locator.place(self._place)
            self._last_spot = None
            if not self._keeps_match:
                self._photometer.look_again()
        self._is_placing, self._unchecked_white = False, None

    def _check_pixels(self, size: Size) -> None:
        """A pixel that is outside the frame is refused once, and the tracker then goes on as it was."""
        if self._is_placing and not is_inside(self._place, size):
            self._is_placing = False
            check_inside("place", self._place, size)
        if self._unchecked_white and not is_inside(self._unchecked_white[0], size):
            (pixel, self._photometer), self._unchecked_white = self._unchecked_white, None
            check_inside("white", pixel, size)

    def _stop(self) -> None:
        """Leave no work running."""
        self._photometer.finish()
        if self._size:
            self._locator.finish()
        self._size = None
