"""What is known of the real ground's colours: the sheet, or some markers."""

import cv2
import numpy as np

from arcolor.ar.analysis.geometry.markers import printed_sheet
from arcolor.ar.analysis.geometry.markers.board import SQUARE, Board
from arcolor.ar.analysis.geometry.markers.detection import marker_cells
from arcolor.ar.estimate import NOTHING, Ground
from arcolor.ar.frames import is_inside
from arcolor.ar.lens import Lens, Pose
from arcolor.arrays import Array
from arcolor.media.picture import Picture

# These are the reflectances of white paper and of black toner.
_PAPER, _INK = 0.8, 0.03
# The ground's picture has this many texels across.
_SIDE = 512
_RIMS = np.array([1, *np.linspace(1.15, 2.35, 9)])  # Sizes of squares around a marker, with its own as 1.
_LEAST_WHITE_RADIUS = 2.0  # Pixels. The ink around a smaller cell is blurred into it.
_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float32)


class GroundModeller:
    """Makes the model again only when the board has changed."""

    def __init__(self) -> None:
        self._ground, self._modelled = NOTHING, object()

    def model(self, frame: Array, lens: Lens, board: Board | None, pose: Pose) -> Ground:
        if not board or board.is_negative:
            return NOTHING
        if (board, board.revision) != self._modelled:
            self._modelled = board, board.revision
            self._ground = of_sheet(board.mirrored) if board.is_sheet else of_markers(frame, lens, board, pose)
        return self._ground


def of_sheet(mirrored: bool = False) -> Ground:
    half = np.array(printed_sheet.AREA) / printed_sheet.RADIUS / 2
    artwork = printed_sheet.artwork(printed_sheet.AREA, _SIDE / printed_sheet.AREA[0])
    texels = _texels(_printed(cv2.flip(artwork, 1) if mirrored else artwork), 255)
    return Ground(texels, _spanning(-half, half), SQUARE * half)


def of_markers(frame: Array, lens: Lens, board: Board, pose: Pose) -> Ground:
    """With as much white paper around each as `frame` shows."""
    rims = [_blank_rim(frame, lens, pose, places) for places in board.markers.values()]
    if all(np.allclose(rim, places) for rim, places in zip(rims, board.markers.values(), strict=True)):
        return NOTHING  # The desk would bleed into so little paper. `white_cell` serves instead.
    mapping = _spanning(np.min(rims, axis=(0, 1)), np.max(rims, axis=(0, 1)))
    picture, known = np.full((_SIDE, _SIDE), 255, np.uint8), np.zeros((_SIDE, _SIDE), np.uint8)
    for (number, places), rim in zip(board.markers.items(), rims, strict=True):
        marker, paper = cv2.perspectiveTransform(np.array([places, rim]), mapping) * _SIDE - 0.5
        cv2.fillConvexPoly(known, np.rint(paper).astype(int), 255)
        cells = marker_cells(board.dictionary, number, board.mirrored)
        warp = cv2.getPerspectiveTransform(_CORNERS * len(cells) - 0.5, marker.astype(np.float32))
        cv2.warpPerspective(cells, warp, picture.shape, picture, cv2.INTER_NEAREST, cv2.BORDER_TRANSPARENT)
    return Ground(_texels(_printed(picture), known), mapping, np.concatenate(rims), exact=False)


def white_cell(lens: Lens, board: Board, pose: Pose) -> tuple[float, float] | None:
    """Returns the pixel that lies deepest in the markers' white cells, which no desk tints, if they are large."""
    best, deepest = None, _LEAST_WHITE_RADIUS
    for number, places in () if board.is_negative else board.markers.items():
        cells = marker_cells(board.dictionary, number, board.mirrored).repeat(3, axis=0).repeat(3, axis=1)
        _, depth, _, place = cv2.minMaxLoc(cv2.distanceTransform(cells, cv2.DIST_L2, 3))
        corners = lens.project(pose, places).astype(np.float32)
        warp = cv2.getPerspectiveTransform(_CORNERS * len(cells) - 0.5, corners)
        x, y = cv2.perspectiveTransform(np.array([[place]], np.float32), warp)[0, 0].tolist()
        radius = (depth - 0.5) / len(cells) * float(np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1).min())
        if radius > deepest and is_inside((x, y), lens.size):
            best, deepest = (x, y), radius
    return best


def _blank_rim(frame: Array, lens: Lens, pose: Pose, marker: Array) -> Array:
    """The corners of the largest square around a marker that is the colour of its own white cells."""
    centre = marker.mean(axis=0)
    squares = centre + (marker - centre) * _RIMS[:, None, None]
    sides = np.linspace(squares, np.roll(squares, 1, axis=1), 8, endpoint=False, axis=1).reshape(len(_RIMS), -1, 2)
    across = np.linspace(marker[[0, 3]], marker[[1, 2]], 24)
    inside = np.linspace(across[:, 0], across[:, 1], 24)[3:-3, 3:-3].reshape(-1, 2)
    around, cells = (_colours_at(frame, lens.project(pose, each)) for each in (sides, inside))
    paper = cells[cells.sum(axis=1) >= np.quantile(cells.sum(axis=1), 0.85)].mean(axis=0)
    blank = (np.abs(around / np.maximum(paper, 1) - 1) < 0.2).all(axis=(1, 2))
    # A camera blurs colours more than brightness, so the desk tints the outermost square that still looks blank.
    rim: Array = squares[max(np.cumprod(blank[1:]).sum() - 1, 0)]
    return rim


def _colours_at(frame: Array, pixels: Array) -> Array:
    places = np.clip(np.rint(pixels), 0, np.subtract(frame.shape[1::-1], 1)).astype(int)
    return np.asarray(frame[places[..., 1], places[..., 0]], float)


def _printed(picture: Array) -> Array:
    levels = Picture(np.arange(256, dtype=np.uint8).reshape(1, -1, 1)).linearised().pixels.ravel()
    return cv2.LUT(picture, _roots(_INK + (_PAPER - _INK) * levels))


def _roots(reflectance: Array) -> Array:
    roots: Array = np.rint(255 * np.sqrt(np.minimum(reflectance, 1))).astype(np.uint8)
    return roots


def _texels(roots: Array, known: Array | int) -> Array:
    texels = cv2.cvtColor(roots, cv2.COLOR_GRAY2RGBA if roots.ndim == 2 else cv2.COLOR_RGB2RGBA)
    texels[..., 3] = known
    texels[[0, -1], :, 3] = texels[:, [0, -1], 3] = 0
    return texels


def _spanning(low: Array, high: Array) -> Array:
    """v runs down the picture, and so against the ground's y."""
    width, height = high - low
    return np.array([[1 / width, 0, -low[0] / width], [0, -1 / height, high[1] / height], [0, 0, 1]])
