"""One frame of analysis, from top to bottom."""

import os
from pathlib import Path
from typing import Self

from threadpoolctl import ThreadpoolController

from arcolor.ar.analysis.geometry.locator import Locator
from arcolor.ar.analysis.geometry.markers.detection import check_dictionary
from arcolor.ar.analysis.geometry.markers.reflectance import GroundModeller
from arcolor.ar.analysis.occlusion.edge import matte_of
from arcolor.ar.analysis.occlusion.occluders import OccluderFinder
from arcolor.ar.analysis.photometry.photometer import Photometer
from arcolor.ar.calibration import Calibration
from arcolor.ar.estimate import NOTHING, Estimate, Spot
from arcolor.ar.frames import as_bytes, check_inside, checked_frame, size_of
from arcolor.ar.lens import Lens
from arcolor.arrays import Array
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
        dictionary: str | None = None,
        occlusion: bool = True,
    ) -> None:
        if not isinstance(calibration, Calibration | None):
            calibration = Calibration.read(Path(calibration))
        self._calibration, self._dictionary = calibration, dictionary and check_dictionary(dictionary)
        self.occlusion = check_flag("occlusion", occlusion)
        """Whether to look for things that are in front of the object."""
        self._lens: Lens | None = None
        self._seconds: float | None = None
        self._is_released, self._threads = False, ThreadpoolController()
        self._photometer, self._grounds = Photometer(), GroundModeller()
        self.place(place)
        self.refer_to(white=white)

    def place(self, pixel: tuple[float, float] | None) -> None:
        """Stand the object on this pixel of the next frame. None leaves the choice to the tracker again."""
        self._place, self._is_placing = check_pixel("place", pixel), True

    def refer_to(self, reference: Image | None = None, white: tuple[float, float] | None = None) -> None:
        """Rest the match on a frame and a white pixel, as `Compositor` does. With neither, white is looked for."""
        frame, pixel = None if reference is None else as_bytes(checked_frame(reference)), check_pixel("white", white)
        if frame is not None:
            check_inside("white", pixel, size_of(frame))
        self._photometer, self._unchecked_white = Photometer(pixel, frame), pixel if frame is None else None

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
            return self._estimate(pixels, now, elapsed)

    def reset(self) -> None:
        """Forget earlier frames, and what was named in them, as for another camera."""
        self._lens = None
        self.place(None)
        self.refer_to()

    def release(self) -> None:
        self._is_released = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def _estimate(self, frame: Array, seconds: float, elapsed: float) -> Estimate:
        assert self._lens
        lens, tracking = self._lens, self._locator.track(frame)
        spot = None if tracking.state == "lost" else Spot(tracking.pose)
        light = self._photometer.follow(frame, elapsed, tracking.step, lens, spot)
        found = self._occluders.find(frame, seconds, tracking.step if self.occlusion else None, tracking.pose)
        ground = (
            NOTHING if self._photometer.is_directed else self._grounds.model(frame, lens, tracking.board, tracking.pose)
        )
        return Estimate(
            lens,
            spot,
            tracking.state,
            seconds,
            matte=found and matte_of(*found),
            ground=ground,
            description=str(tracking),
            sees_surface=tracking.sees_desk,
            **light._asdict(),
        )

    def _prepare(self, frame: Array) -> None:
        size = size_of(frame)
        check_inside("place", self._place if self._is_placing else None, size)
        check_inside("white", self._unchecked_white, size)
        if not self._lens or self._lens.size != size:
            self._lens = self._calibration.lens(size) if self._calibration else Lens.guess(size)
            self._locator, self._occluders = Locator(self._lens, self._dictionary), OccluderFinder(self._lens)
        if self._is_placing:
            self._locator.place(self._place)
            self._photometer.look_again()
        self._is_placing, self._unchecked_white = False, None
