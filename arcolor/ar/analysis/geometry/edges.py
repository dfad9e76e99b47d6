"""A frame's straight edges."""

import cv2
import numpy as np

from arcolor.ar.analysis.geometry.optics import at_size, nominal_rays
from arcolor.ar.frames import reduced, scaled, size_of
from arcolor.ar.lens import Lens
from arcolor.arrays import Array

_LONGEST = 640  # Pixels along the longer side, at which they are looked for.
_SHORTEST, _MARGIN = 0.025, 0.008  # Shares of that side: the least length, and how near the frame's own edges are.
_MOST = 160


def find_segments(frame: Array, lens: Lens) -> Array:
    """(count, 2, 2): the nominal rays of their ends, the longest first (Grompone von Gioi et al. 2010)."""
    size = scaled(size_of(frame), _LONGEST / max(size_of(frame)))
    grey = reduced(frame if frame.ndim == 2 else cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY), size)
    found = cv2.createLineSegmentDetector(cv2.LSD_REFINE_STD, quant=1.2).detect(grey)[0] if min(size) > 16 else None
    ends = np.zeros((0, 2, 2)) if found is None else found.reshape(-1, 2, 2).astype(float)
    lengths = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    # The frame's edges, and those of black bars, are upright however the camera is held.
    rows, columns = (np.flatnonzero(grey.max(axis=axis) > 20) for axis in (1, 0))
    bounds = np.array([[columns.min(), rows.min()], [columns.max(), rows.max()]]) if len(rows) else np.zeros((2, 2))
    is_border = (np.abs(ends[:, None] - bounds[:, None]).max(axis=2) < _MARGIN * max(size)).any(axis=(1, 2))
    usable = np.flatnonzero((lengths > _SHORTEST * max(size)) & ~is_border)
    return nominal_rays(at_size(lens, size), ends[usable[np.argsort(-lengths[usable])[:_MOST]]])
