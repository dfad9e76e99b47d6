"""How the user has set the object on its spot."""

from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.estimate import Spot
from arcolor.ar.lens import Pose
from arcolor.ar.stage.light.directions import about_z
from arcolor.ar.stage.mesh import Model
from arcolor.arrays import Array

FLAT = 1e-6  # In a model's unit. One that is no higher cannot be sized by a height.


class Bounds(NamedTuple):
    """Where an object is, for a host that lets people handle it."""

    pose: Pose
    points: Array
    """In the object's own frame. Their convex hull holds it."""


class Placement(NamedTuple):
    """Angles are in degrees."""

    turn: float = 0.0
    scale: float | None = None
    """At 1, the radius starts as a fifth of the frame's shorter side. With a real size, it multiplies that."""
    height: float | None = None
    """In metres."""
    zoom: float = 1.0
    """Multiplies whatever size the others give."""
    pitch: float = 0.0
    """Corrects the ground's tilt, towards the camera."""
    roll: float = 0.0
    offset: tuple[float, float] = 0.0, 0.0
    """Along the ground from the spot: to the right, and away. Its unit is the object's radius at a scale of 1."""

    def of(self, spot: Spot, model: Model, model_height: float) -> Pose:
        """The object's pose. A larger object looks the same as a nearer one."""
        tilt = cv2.Rodrigues(np.radians([self.pitch, self.roll, 0.0]))[0]
        size = self._size(spot, model, model_height) * self.zoom
        return Pose(spot.pose.rotation @ tilt @ about_z(self.turn), spot.pose.homography @ (*self.offset, 1) / size)

    def _size(self, spot: Spot, model: Model, model_height: float) -> float:
        """The length of the model's unit, in the spot's."""
        if self.height is not None:
            return self.height / model_height / spot.metres * (self.scale or 1)
        if spot.measured_by == "ruler":
            return (model.metres / spot.metres if model.metres else spot.scale) * (self.scale or 1)
        return self.scale or spot.scale
