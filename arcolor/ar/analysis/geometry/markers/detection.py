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
# A marker is compared with its code at this many pixels a cell.
_CELL = 8
_MARGIN = 1  # Pixels of that, which must be white around it. People cut markers out closely.
_ALIKE = 0.8  # Their correlation. A slightly blurred marker has more, and a picture in a black frame less.
_FEWEST_PIXELS = 1.5  # Across a cell. With fewer, any dark sliver passes for a marker.
_TURNS_OF_A_LETTER, _ENOUGH_TURNS = 8, 6  # A T has 8 corners, and an E, an H or a window of three panes 12.
MIRRORED_ORDER = [1, 0, 3, 2]  # Of a marker's corners, to run clockwise again.
# A frame is searched at this many pixels across at most. More is slower, and with fewer, small markers are missed.
_WIDEST = 1280


class Sighting(NamedTuple):
    dictionary: str
    corners: dict[int, Array]
    """By id: four pixels, clockwise in the picture, from what it shows as the marker's top left."""
    mirrored: bool = False

    @property
    def evidence(self) -> int:
        """Chance patterns often pass for a marker with few bits."""
        return len(self.corners) * (int(dictionary(self.dictionary).markerSize) - 3)

    @property
    def is_credible(self) -> bool:
        """Whether the codes are too intricate for panes, tiles or the letters on keys.

        Those pass only for the plainest codes, so a code counts by how often it turns between black and white, beyond
        what a letter does. Several markers may add up to enough.
        """
        turns = [_turns(marker_cells(self.dictionary, number)) for number in self.corners]
        return sum(max(each - _TURNS_OF_A_LETTER, 0) for each in turns) >= _ENOUGH_TURNS


def printed(sighting: Sighting, grey: Array) -> Sighting:
    """Only the markers that have their code's square cells, in two even tones, inside a white margin."""

    def is_printed(number: int, quad: Array) -> bool:
        cells = np.pad(marker_cells(sighting.dictionary, number, sighting.mirrored), 1, constant_values=255)
        if np.linalg.norm(quad - np.roll(quad, 1, axis=0), axis=1).min() < _FEWEST_PIXELS * (len(cells) - 2):
            return False
        side = _CELL * len(cells)
        square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float32) * (side - 2 * _CELL) + _CELL - 0.5
        seen = cv2.warpPerspective(grey, cv2.getPerspectiveTransform(quad.astype(np.float32), square), (side, side))
        ideal = cv2.blur(cv2.resize(cells, (side, side), interpolation=cv2.INTER_NEAREST), (3, 3))
        code, with_margin = (np.s_[inset:-inset, inset:-inset] for inset in (2 * _CELL, _CELL - _MARGIN))
        scores = (cv2.matchTemplate(seen[part], ideal[part], cv2.TM_CCOEFF_NORMED) for part in (code, with_margin))
        return all(each[0, 0] > _ALIKE for each in scores)

    return sighting._replace(corners={key: quad for key, quad in sighting.corners.items() if is_printed(key, quad)})


def marker_cells(name: str, number: int, mirrored: bool = False) -> Array:
    """A byte a cell, with the black border."""
    codes = dictionary(name)
    cells = codes.generateImageMarker(number, codes.markerSize + 2)
    return cv2.flip(cells, 1) if mirrored else cells


def _turns(cells: Array) -> int:
    """How many corners the outline between black and white has."""
    return int(np.abs(np.diff(np.diff(cells.astype(int) // 255, axis=0), axis=1)).sum())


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

    def detect(self, grey: Array, mirrored: bool = False) -> Sighting:
        """Of the dictionary with the most evidence. An id that is seen twice is left out, unless there is no other."""
        scale = max(max(grey.shape) / _WIDEST, 1)
        if scale > 1:
            grey = cv2.resize(grey, None, fx=1 / scale, fy=1 / scale, interpolation=cv2.INTER_AREA)
        corners, ids, _, kinds = self._detector.detectMarkersMultiDict(cv2.flip(grey, 1) if mirrored else grey)
        keys = [(int(kinds.flat[index]), int(ids.flat[index])) for index in range(len(corners))]
        sightings, times_seen = [Sighting(name, {}, mirrored) for name in self._names], Counter(keys)
        for (kind, number), found in zip(keys, corners, strict=True):
            quad = found.reshape(4, 2).astype(float)
            if mirrored:
                quad = quad[MIRRORED_ORDER] * (-1, 1) + (grey.shape[1] - 1, 0)
            has_others = any(count == 1 for (other, _), count in times_seen.items() if other == kind)
            quad, known = (quad + 0.5) * scale - 0.5, sightings[kind].corners.get(number)
            # Of two copies the left one is taken, which stays the same one as the camera moves.
            if (times_seen[kind, number] == 1 or not has_others) and (known is None or quad[0, 0] < known[0, 0]):
                sightings[kind].corners[number] = quad
        return max(sightings, key=lambda sighting: sighting.evidence)
