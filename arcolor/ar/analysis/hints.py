"""What the user has said of the camera, checked."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arcolor.ar.analysis.geometry.mapper import Given
from arcolor.ar.analysis.geometry.optics import LensPrior
from arcolor.ar.analysis.geometry.scale import Ruler
from arcolor.ar.calibration import Calibration
from arcolor.ar.frames import check_inside
from arcolor.ar.lens import Lens
from arcolor.arrays import Size
from arcolor.errors import ArgumentError, check_number


class CameraHints(NamedTuple):
    """Angles are in degrees."""

    calibration: Calibration | None
    fov: float | None
    tilt: float | None
    roll: float | None
    ruler: tuple[float, ...] | None

    @classmethod
    def checked(
        cls,
        calibration: str | os.PathLike[str] | Calibration | None,
        fov: float | None,
        tilt: float | None,
        roll: float | None,
        ruler: Sequence[float] | None,
    ) -> "CameraHints":
        if calibration is not None and fov is not None:
            raise ArgumentError("fov and calibration both describe the lens. Give one of them.")
        if not isinstance(calibration, Calibration | None):
            calibration = Calibration.read(Path(calibration))
        if ruler is not None:
            if not isinstance(ruler, Sequence | np.ndarray) or len(ruler) != 5:
                raise ArgumentError(f"ruler must be (x1, y1, x2, y2, metres), not {ruler!r}.")
            ruler = tuple(check_number("Each of ruler's numbers", each, 0) for each in ruler)
            if not ruler[4] or math.dist(ruler[:2], ruler[2:4]) < 1:
                raise ArgumentError("The ruler must have two different ends, and a length above 0.")
        angles = ("fov", fov, 1, 170), ("tilt", tilt, -90, 90), ("roll", roll, -180, 180)
        fov, tilt, roll = (None if each[1] is None else check_number(*each) for each in angles)
        return cls(calibration, fov, tilt, roll, ruler)

    def without_first_frame(self) -> "CameraHints":
        return self._replace(tilt=None, roll=None, ruler=None)

    def given(self, size: Size) -> Given:
        pitch, roll = (None if each is None else math.radians(each) for each in (self.tilt, self.roll))
        if self.calibration:
            return Given(self.calibration.lens(size), LensPrior(zoom_deviation=0, stretch_deviation=0), pitch, roll)
        return Given(Lens.guess(size, self.fov), LensPrior(zoom_deviation=0) if self.fov else LensPrior(), pitch, roll)

    def ruler_in(self, size: Size) -> Ruler | None:
        if not self.ruler:
            return None
        for end in (self.ruler[:2], self.ruler[2:4]):
            check_inside("The ruler's end", end, size)
        return Ruler(np.reshape(self.ruler[:4], (2, 2)), self.ruler[4])
