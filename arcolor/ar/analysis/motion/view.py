"""A frame as the tracker sees it: small and grey. Lengths in analysis are in its pixels, whatever the frame's size."""

from functools import cached_property

import cv2
import numpy as np

from arcolor.ar.frames import reduced, scaled, size_of
from arcolor.arrays import Array, Size

_LONGEST = 480  # Pixels along the longer side. More is slower, and fewer would blur fine texture away.
_BORDER = 6  # Nearer to the edge than this, a point's patch is cut.
_FAINTEST = 1e-4  # A corner's smaller eigenvalue. A camera's noise mostly stays under it.


def view_size(frame: Size) -> Size:
    return scaled(frame, _LONGEST / max(frame))


class View:
    def __init__(self, grey: Array) -> None:
        self.grey, self.size = grey, size_of(grey)

    @classmethod
    def of(cls, frame: Array, size: Size | None = None) -> "View":
        """`size` is that of the whole frame, if this is a smaller copy."""
        return cls(reduced(cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY), view_size(size or size_of(frame))))

    @cached_property
    def contrast(self) -> Array:
        """Each pixel over the mean around it, which stays as it is when the exposure changes."""
        around = cv2.blur(self.grey, (31, 31))
        return cv2.divide(cv2.add(self.grey, np.array([12.0])), cv2.add(around, np.array([12.0])), scale=110)

    @cached_property
    def descriptors(self) -> tuple[Array, Array | None]:
        """ORB's points (Rublee et al. 2011), and what it knows them by."""
        detector = cv2.ORB.create(700, nlevels=6, edgeThreshold=19, fastThreshold=7)
        points, codes = detector.detectAndCompute(self.contrast, None) if min(self.size) > 40 else ((), None)
        return np.array([each.pt for each in points]), codes

    def corners(self, count: int, spacing: float, taken: Array) -> Array:
        """The strongest, at least `spacing` from one another and from those that are `taken`."""
        strength = cv2.cornerMinEigenVal(cv2.GaussianBlur(self.contrast, (5, 5), 1), 5)
        is_peak = cv2.compare(
            strength, cv2.max(cv2.dilate(strength, np.ones((5, 5))), np.array([_FAINTEST])), cv2.CMP_GE
        )
        peaks = cv2.findNonZero(is_peak)
        points: Array = np.zeros((0, 2), int) if peaks is None else peaks.reshape(-1, 2)
        points = points[self.holds(points)]
        points = points[np.argsort(-strength[points[:, 1], points[:, 0]], kind="stable")]
        # One for each free cell of a grid, so that a richly printed thing has no more say than its size gives it.
        cells = (np.vstack([taken, points]) // spacing) @ (1, 1 << 16)
        firsts = np.sort(np.unique(cells, return_index=True)[1]) - len(taken)
        return np.asarray(points[firsts[firsts >= 0][: max(count, 0)]], float)

    def holds(self, points: Array) -> Array:
        return np.asarray(((points >= _BORDER) & (points < np.subtract(self.size, _BORDER))).all(axis=-1))
