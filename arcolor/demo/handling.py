"""What the pointer does in the picture: it drags the object along its surface, and turns it by the ring at its foot."""

import math
from typing import Literal, NamedTuple

import cv2
import numpy as np

from arcolor import ar
from arcolor.arrays import Array
from arcolor.demo import controls
from arcolor.demo.settings import Settings

Grip = Literal["object", "ring", "divider", "ground"]

_REACH = 0.018  # Of the frame's longer side: how near the pointer must come to a line, and how far it must go to drag.
_RING = 1.25  # Its radius, over that of the object.
_SHALLOWEST = math.radians(3)  # The object is not dragged nearer than this to the horizon, where it would vanish.
_CIRCLE = np.column_stack([wave(np.linspace(0, 2 * np.pi, 65)) for wave in (np.cos, np.sin)])


class Request(NamedTuple):
    """For the tracker."""

    kind: Literal["white", "place", "settle"]
    """The last is for when the object has been dragged, and is to be held where it now stands."""
    pixel: tuple[float, float] = 0, 0


class Handle:
    """Pixels are the frame's, and the object is as it was last shown."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._estimate: ar.Estimate | None = None
        self._bounds: ar.Bounds | None = None
        self._pixel, self._pressed_at = np.full(2, -1.0), np.zeros(2)
        self._bearing: Array | None = None
        """Of the pointer from the foot, on the ground, while it holds the ring."""
        self._to_foot = np.zeros(2)
        """From the pointer, on the screen, while it holds the object."""
        self.grip: Grip | None = None
        self.is_dragging = False

    def look_at(self, estimate: ar.Estimate, bounds: ar.Bounds | None) -> None:
        self._estimate, self._bounds = estimate, bounds

    def hovered(self) -> Grip | None:
        if not self._estimate or not self._is_inside(self._pixel):
            return None
        settings, width = self._settings, self._estimate.lens.size[0]
        if settings.shows_divider and settings.divider is not None:
            column = width * (1 - settings.divider if settings.mirrored else settings.divider)
            if abs(self._pixel[0] - column) < self._reach:
                return "divider"
        body, ring = self._in_frame(self._bounds.points) if self._bounds else None, self.ring()
        if body is not None and self._depth_in(body) > 0:
            return "object"
        if ring is not None and (depth := self._depth_in(ring)) > -self._reach:
            return "ring" if depth < self._reach else "object"
        return "ground"

    def ring(self, share: float = 1.0, *, at_pointer: bool = False) -> Array | None:
        """Its pixels, at a share of its radius. `at_pointer` puts it where a click would stand the object."""
        if not (self._bounds and self._estimate):
            return None
        radius = _RING * share * np.linalg.norm(self._bounds.points[:, :2], axis=1).max()
        centre = self._on_ground(self._bounds.pose.homography) if at_pointer else np.zeros(2)
        return None if centre is None else self._in_frame(centre + radius * _CIRCLE)

    def press(self, pixel: Array, *, names_white: bool) -> Request | None:
        self._pixel = self._pressed_at = pixel
        if names_white or self._settings.picking_white:
            self._settings.picking_white = False
            return Request("white", (pixel[0], pixel[1])) if self._is_inside(pixel) else None
        self.grip, self.is_dragging = self.hovered(), False
        self._bearing, foot = self._from_foot(), self._in_frame(np.zeros((1, 2)))
        self._to_foot = foot[0] - pixel if self.grip == "object" and foot is not None else np.zeros(2)
        return None

    def move(self, pixel: Array) -> None:
        self._pixel = pixel
        self.is_dragging |= bool(self.grip and math.dist(pixel, self._pressed_at) > self._reach / 3)
        if not (self.is_dragging and self._estimate):
            return
        if self.grip == "divider":
            share = min(max(pixel[0] / self._estimate.lens.size[0], 0), 1)
            self._settings.divider = 1 - share if self._settings.mirrored else share
        elif self.grip == "ring":
            self._turn()
        else:
            self._slide()

    def release(self, pixel: Array) -> Request | None:
        self.move(pixel)
        grip, has_dragged, self.grip, self.is_dragging = self.grip, self.is_dragging, None, False
        if has_dragged:
            return Request("settle") if grip in ("object", "ground") else None
        return Request("place", (pixel[0], pixel[1])) if grip == "ground" and self._is_inside(pixel) else None

    @property
    def _reach(self) -> float:
        return _REACH * max(self._estimate.lens.size) if self._estimate else 0

    def _turn(self) -> None:
        if (now := self._from_foot()) is not None:
            if self._bearing is not None:
                controls.turn(
                    self._settings, float(np.angle(complex(*now) * complex(*self._bearing).conjugate(), True))
                )
            self._bearing = now

    def _slide(self) -> None:
        """The foot keeps its distance on the screen from the pointer, which may be holding the object by its top."""
        assert self._estimate
        if not (spot := self._estimate.spot):
            return
        placement, lens = self._settings.placement, self._estimate.lens
        foot = (self._pixel + self._to_foot).clip(0, np.subtract(lens.size, 1))
        if (place := self._on_ground(spot.pose.homography, foot)) is not None:
            self._settings.placement = placement._replace(offset=(float(place[0]), float(place[1])))

    def _from_foot(self) -> Array | None:
        """To the pointer, on the ground."""
        spot = self._estimate and self._estimate.spot
        place = self._on_ground(spot.pose.homography) if spot else None
        return None if place is None else place - self._settings.placement.offset

    def _on_ground(self, homography: Array, pixel: Array | None = None) -> Array | None:
        assert self._estimate
        ray = self._estimate.lens.rays(self._pixel if pixel is None else pixel)
        up = np.cross(*homography.T[:2])
        if abs(ray @ up) < math.sin(_SHALLOWEST) * np.linalg.norm(ray):
            return None
        place = np.linalg.pinv(homography) @ ray
        return place[:2] / place[2] if place[2] > 0 else None

    def _in_frame(self, points: Array) -> Array | None:
        """None if some are behind the camera."""
        if not (self._estimate and self._bounds):
            return None
        pose = self._bounds.pose
        depths = points @ pose.rotation[2, : points.shape[1]] + pose.position[2]
        return self._estimate.lens.project(pose, points) if depths.min() > 0.1 else None

    def _depth_in(self, pixels: Array) -> float:
        """Of the pointer in their convex hull. It is negative outside."""
        return cv2.pointPolygonTest(cv2.convexHull(pixels.astype(np.float32)), self._pixel.tolist(), True)

    def _is_inside(self, pixel: Array) -> bool:
        return bool(self._estimate and (pixel >= 0).all() and (pixel <= np.subtract(self._estimate.lens.size, 1)).all())


def as_it_looked(placement: ar.Placement, before: ar.Bounds, after: ar.Bounds) -> ar.Placement:
    """Gives an object on a new spot the size and the heading that it had on the old one."""
    turned = after.pose.rotation.T @ before.pose.rotation
    degrees = math.degrees(math.atan2(turned[1, 0] - turned[0, 1], turned[0, 0] + turned[1, 1]))
    zoom = placement.zoom * after.pose.position[2] / before.pose.position[2]
    return placement._replace(turn=placement.turn + degrees, zoom=float(zoom))
