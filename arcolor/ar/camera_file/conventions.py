"""How an estimate's pose relates to a glTF camera's.

The spot is the origin, in metres with y up. A glTF camera is a plain pinhole, so each pose is turned by the little that
puts the origin on the same pixel as the real lens does. The real lens is in the extras, so loading undoes that.
"""

import numpy as np

from arcolor.ar.estimate import FROM_Y_UP, TO_OPENGL
from arcolor.ar.lens import Lens, Pose
from arcolor.arrays import unit

VERSION = 1
SURFACE = 8.0  # This is half of the surface's side, in the spot's units.


def to_gltf(pose: Pose, lens: Lens, focal: float, metres: float) -> Pose:
    """Returns the pose from a pinhole camera of that focal length to the world."""
    rotation, position = _aimed(pose, lens, focal, to_pinhole=True)
    return Pose(TO_OPENGL @ rotation @ FROM_Y_UP, TO_OPENGL @ position * metres).inverse


def from_gltf(pose: Pose, lens: Lens, focal: float, metres: float) -> Pose:
    rotation, position = pose.inverse
    return _aimed(
        Pose(TO_OPENGL @ rotation @ FROM_Y_UP.T, TO_OPENGL @ position / metres), lens, focal, to_pinhole=False
    )


def _aimed(pose: Pose, lens: Lens, focal: float, *, to_pinhole: bool) -> Pose:
    """Beyond the frame, where a lens's polynomial goes astray, the turn is that at the frame's edge."""
    middle, ray = np.subtract(lens.size, 1) / 2, pose.position[:2] / max(pose.position[2], 1e-9)
    if to_pinhole:
        edge = np.abs(lens.rays(np.zeros(2))[:2])
        real = np.append(ray.clip(-edge, edge), 1)
        pinhole = np.append((lens.project(Pose(np.eye(3), real), np.zeros(3)) - middle) / focal, 1)
    else:
        pinhole = np.append(ray.clip(-middle / focal, middle / focal), 1)
        real = lens.rays(pinhole[:2] * focal + middle)
    axis = np.cross(unit(real), unit(pinhole)) * (1 if to_pinhole else -1)
    return Pose.from_vectors(axis, np.zeros(3)).after(pose)
