"""Finds ArUco markers in a frame."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from arcolor.arrays import Array
from arcolor.errors import ArgumentError

DICTIONARIES = {name.upper(): getattr(cv2.aruco, name) for name in dir(cv2.aruco) if name.startswith("DICT_")}
# The largest of each kind holds the smaller ones.
FAMILIES = [name for name in DICTIONARIES if name.endswith("_1000") or "X" not in name]
_CELL, _ALIKE = 8, 0.85
_WIDEST = 1280  # A larger frame is searched at this size.


class Sighting(NamedTuple):
    dictionary: str
    corners: dict[int, Array]
    """By id: four pixels, clockwise from the marker's top left."""

    @property
    def is_credible(self) -> bool:
        """Any dark sliver may pass for one marker, if its cells are only a pixel or so across."""
        sides = [np.linalg.norm(quad - np.roll(quad, 1, axis=0), axis=1).min() for quad in self.corners.values()]
        return len(sides) > 1 or max(sides, default=0) > 2 * (int(dictionary(self.dictionary).markerSize) + 2)

    @property
    def evidence(self) -> int:
        """Chance patterns often pass for a marker with few bits."""
        return len(self.corners) * (int(dictionary(self.dictionary).markerSize) - 3)


def looks_printed(sighting: Sighting, grey: Array) -> bool:
    """Any picture in a black frame may pass for a lone marker. A true one has its code's square cells."""
    if len(sighting.corners) != 1:
        return True
    ((number, quad),), codes = sighting.corners.items(), dictionary(sighting.dictionary)
    side = _CELL * (codes.markerSize + 2)
    square = np.array([[0, 0], [side, 0], [side, side], [0, side]], np.float32) - 0.5
    seen = cv2.warpPerspective(grey, cv2.getPerspectiveTransform(quad.astype(np.float32), square), (side, side))
    ideal, inner = cv2.blur(codes.generateImageMarker(number, side), (3, 3)), np.s_[_CELL:-_CELL, _CELL:-_CELL]
    return bool(cv2.matchTemplate(seen[inner], ideal[inner], cv2.TM_CCOEFF_NORMED)[0, 0] > _ALIKE)


def dictionary(name: str) -> cv2.aruco.Dictionary:
    return cv2.aruco.getPredefinedDictionary(DICTIONARIES[name])


def check_dictionary(name: str) -> str:
    full = f"DICT_{name.upper().removeprefix('DICT_')}"
    if full not in DICTIONARIES:
        raise ArgumentError(f"--dictionary must be one of {', '.join(DICTIONARIES)}, not {name!r}.")
    return full


class Detector:
    def __init__(self, names: Sequence[str]) -> None:
        parameters = cv2.aruco.DetectorParameters()
        parameters.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX
        self._names = names
        self._detector = cv2.aruco.ArucoDetector(dictionary(names[0]), parameters)
        self._detector.setDictionaries([dictionary(name) for name in names])

    def detect(self, grey: Array) -> Sighting:
        """Of the dictionary with the most evidence. An id that is seen twice is left out."""
        scale = max(max(grey.shape) / _WIDEST, 1)
        if scale > 1:
            grey = cv2.resize(grey, None, fx=1 / scale, fy=1 / scale, interpolation=cv2.INTER_AREA)
        corners, ids, _, kinds = self._detector.detectMarkersMultiDict(grey)
        keys = [(int(kinds.flat[index]), int(ids.flat[index])) for index in range(len(corners))]
        sightings, times_seen = [Sighting(name, {}) for name in self._names], Counter(keys)
        for (kind, number), quad in zip(keys, corners, strict=True):
            if times_seen[kind, number] == 1:
                sightings[kind].corners[number] = (quad.reshape(4, 2).astype(float) + 0.5) * scale - 0.5
        return max(sightings, key=lambda sighting: sighting.evidence)
