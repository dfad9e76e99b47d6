"""Where markers lie on the ground. The unit is the virtual object's radius, and the origin is where it stands."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from arcolor.ar.analysis.geometry.markers.detection import Sighting
from arcolor.ar.lens import Lens, Pose
from arcolor.arrays import Array

SQUARE = np.array([[-1.0, 1], [1, 1], [1, -1], [-1, -1]])  # A marker's corners, in their order.
# The object's radius starts as this share of the frame's shorter side.
RADIUS_IN_FRAME = 0.2
# A marker joins the board after the first of these numbers of sightings, and its place is fixed after the second. With
# fewer, one bad pose would misplace it. With more, the board would be slow to grow.
_TRUSTED, _SETTLED = 3, 40
_FLAT = 0.1  # A marker that is further from square than this share of its size lies on some other surface.


@dataclass(eq=False)
class Board:
    dictionary: str
    markers: dict[int, Array]
    mirrored: bool = False
    """Whether the camera mirrors it. The places are then those of its mirror image."""
    is_sheet: bool = False
    """Whether it is our own, whose layout is known."""
    is_negative: bool = False
    """Whether its markers are white on black."""
    revision: int = 0
    """Rises when a marker is added, and once more when its place has settled."""
    _places: dict[int, tuple[Array, int]] = field(default_factory=dict)

    def learn(self, corners: dict[int, Array], lens: Lens, pose: Pose) -> None:
        """Average each marker's place over its first sightings. It then stays put, and so does the origin."""
        if self.is_sheet:
            return
        for number, pixels in corners.items():
            place, count = self._places.get(number, (0.0, 0))
            if count >= _SETTLED:
                continue
            seen = pose.on_ground(lens.rays(pixels))
            if np.abs(_misfit(seen)).max() < _FLAT:
                self._places[number] = place, count = place + (seen - place) / (count + 1), count + 1
                if count >= _TRUSTED:
                    if number not in self.markers or count == _SETTLED:
                        self.revision += 1
                    self.markers[number] = place


def lay_out(sighting: Sighting, lens: Lens) -> tuple[Board, Pose] | None:
    """A board of markers of any sizes, from one view, with the origin in their middle."""
    pixels = np.array(list(sighting.corners.values()))
    rays = lens.rays(pixels)
    normal = _find_normal(rays)
    flat = np.abs(_misfit(Pose.facing(normal, -normal).on_ground(rays))).max(axis=(1, 2)) < _FLAT
    if not flat.any() or (rays[flat] @ normal >= 0).any():
        return None

    middle = lens.rays(pixels[flat].mean(axis=(0, 1)))
    pose = Pose.facing(normal, middle / -(middle @ normal))
    places = pose.on_ground(rays)
    spread = float(np.linalg.norm(places[flat], axis=2).max())
    radius = min(RADIUS_IN_FRAME * min(lens.size) / lens.focal * pose.position[2], 1.2 * spread)
    markers = {
        number: place / radius for number, place, kept in zip(sighting.corners, places, flat, strict=True) if kept
    }
    return Board(sighting.dictionary, markers, sighting.mirrored), Pose(pose.rotation, pose.position / radius)


def _misfit(quads: Array) -> Array:
    """How far each corner is from the best square's, as a complex share of its half diagonal."""
    corners, square = quads @ np.array([1, 1j]), SQUARE @ np.array([1, 1j]) / np.sqrt(2)
    corners = corners - corners.mean(axis=-1, keepdims=True)
    misfit: Array = corners / (corners / square).mean(axis=-1, keepdims=True) - square
    return misfit[..., None]


def _find_normal(rays: Array) -> Array:
    """Of the plane on which the markers are most nearly square.

    One marker alone has two tilts that look alike. Others elsewhere in the frame tell them apart; failing that, the
    one that faces up the picture is preferred, as a desk does.
    """
    sizes = np.linalg.norm(rays[:, 0] - rays[:, 2], axis=1)

    def residuals(normal: Array) -> Array:
        normal = normal / np.linalg.norm(normal)
        misfit = _misfit(Pose.facing(normal, -normal).on_ground(rays))[..., 0]
        softened = sizes[:, None] * misfit / np.sqrt(1 + np.abs(misfit).max(axis=1, keepdims=True) / (_FLAT / 3))
        return np.concatenate([softened.real, softened.imag], axis=None)

    def refined(normal: Array) -> Array:
        for _ in range(5):
            now = residuals(normal)
            slopes = np.column_stack([(residuals(normal + step) - now) * 1e5 for step in np.eye(3) * 1e-5])
            step = np.linalg.lstsq(slopes, -now, rcond=1e-3)[0].clip(-0.1, 0.1)
            normal = normal + step if residuals(normal + step) @ residuals(normal + step) < now @ now else normal
        return np.divide(normal, np.linalg.norm(normal))

    def badness(normal: Array) -> float:
        return float((np.linalg.norm(residuals(normal)) + 1e-3) * (1 + 0.3 * normal[1]))

    square = np.insert(SQUARE, 2, 0, axis=1)
    tilts = [
        cv2.Rodrigues(turn)[0][:, 2]
        for quad in rays[np.argsort(sizes)[-3:], :, :2]
        for turn in cv2.solvePnPGeneric(square, quad, np.eye(3), np.zeros(4), flags=cv2.SOLVEPNP_IPPE_SQUARE)[1]
    ]
    return min(
        map(refined, [*(each for each in tilts if np.isfinite(each).all()), np.array([0, -0.1, -1])]), key=badness
    )
