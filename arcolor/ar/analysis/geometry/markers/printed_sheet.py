"""The printable sheet: markers to track, and colour patches for the fit. Lengths are millimetres from its middle."""

import cv2
import numpy as np

from arcolor.ar.analysis.geometry.markers.board import SQUARE, Board
from arcolor.ar.analysis.geometry.markers.detection import MIRRORED_ORDER, Sighting, marker_cells
from arcolor.ar.chart import CHART
from arcolor.arrays import Array

PAPERS = {"a4": (297.0, 210.0), "letter": (279.4, 215.9)}
# This many millimetres are printed, with a white rim, so that the sheet fits both A4 and Letter.
AREA = 256.0, 186.0
# The object that stands on the sheet has this radius, in millimetres.
RADIUS = 52.0

_DICTIONARY, _FIRST_ID, _MARKER = "DICT_5X5_1000", 940, 35.0
_MARKERS = [(x, y) for y in (70.0, 0.0, -70.0) for x in (-105.0, 0.0, 105.0) if x or y]
# Six patches between each two markers along the long sides, in rows of three: as (x, y) of their middles.
_PATCH = 19.0
_PATCHES = [
    (x + _PATCH * i, y + _PATCH * j) for y in (70, -70) for x in (-52.5, 52.5) for j in (0.5, -0.5) for i in (-1, 0, 1)
]


def board(mirrored: bool = False) -> Board:
    markers = {_FIRST_ID + index: (SQUARE * _MARKER / 2 + centre) / RADIUS for index, centre in enumerate(_MARKERS)}
    if mirrored:
        markers = {number: places[MIRRORED_ORDER] * (-1, 1) for number, places in markers.items()}
    return Board(_DICTIONARY, markers, mirrored, is_sheet=True)


def is_in(sighting: Sighting) -> bool:
    return sighting.dictionary == _DICTIONARY and any(0 <= n - _FIRST_ID < len(_MARKERS) for n in sighting.corners)


def artwork(page: tuple[float, float], pixels_a_millimetre: float) -> Array:
    """RGB bytes of a `page` of this width and height."""
    picture = np.full((*np.rint(np.multiply(page[::-1], pixels_a_millimetre)).astype(int), 3), 255, np.uint8)

    def square(centre: tuple[float, float], side: float) -> Array:
        edges = np.array([[page[1] / 2 - centre[1]], [page[0] / 2 + centre[0]]]) + np.array([-side, side]) / 2
        return picture[tuple(slice(*each) for each in np.rint(edges * pixels_a_millimetre).astype(int))]

    for index, centre in enumerate(_MARKERS):
        place, cells = square(centre, _MARKER), marker_cells(_DICTIONARY, _FIRST_ID + index)
        place[...] = cv2.resize(cells, place.shape[1::-1], interpolation=cv2.INTER_NEAREST_EXACT)[..., None]
    for colour, centre in zip(CHART.reshape(-1, 3), _PATCHES, strict=True):
        square(centre, _PATCH)[...] = colour
    return picture
