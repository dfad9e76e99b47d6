"""How the user has set the object on its spot."""

from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.lens import Pose
from arcolor.ar.stage.light.directions import about_z

# These bound the object's scale.
SMALLEST, LARGEST = 0.01, 50.0


class Placement(NamedTuple):
    """Angles are in degrees."""

    turn: float = 0.0
    scale: float = 1.0
    pitch: float = 0.0
    """Corrects the ground's tilt, towards the camera."""
    roll: float = 0.0

    def of(self, ground: Pose) -> Pose:
        """The object's pose. A larger object looks the same as a nearer one."""
        tilt = cv2.Rodrigues(np.radians([self.pitch, self.roll, 0.0]))[0]
        return Pose(ground.rotation @ tilt @ about_z(self.turn), ground.position / self.scale)
