"""Ambient light that is quick enough for each frame of an animation.

Surfels on the object are virtual point lights (Keller 1997). They hide the sky from the ground, and light it instead.
The object takes the sky's first nine harmonics (Ramamoorthi and Hanrahan 2001), less what it hides in its first pose.
"""

import numpy as np

from arcolor.ar.stage.light import directions
from arcolor.ar.stage.light.directions import harmonics
from arcolor.ar.stage.light.environment import Environment
from arcolor.ar.stage.light.room import GROUND
from arcolor.ar.stage.light.surfels import Ambient, Sampling, Surfels, form_factors, ground_map, ground_surfels
from arcolor.ar.stage.mesh import Model, Shape
from arcolor.arrays import Array
from arcolor.luminance import LUMINANCE

_COSINE_LOBE = np.pi * np.repeat([1, 2 / 3, 1 / 4], [1, 3, 5])[:, None]
# The ground's map has this many texels a side, and is worked out to this many object radii. More of either costs time
# in every frame, and less would blur or cut the contact shadow.
_SIDE, _REACH = 56, 2.2
# A still object gets the first number of surfels and a moving one the second. With fewer, its contact shadow is
# blotchy. The last bounds the pairs of a vertex and a surfel, and so the time to load.
_SURFELS, _MOVING_SURFELS, _MOST_PAIRS = 768, 128, 2**25


class Approximation:
    def __init__(self, model: Model) -> None:
        shape, self._sampling = model.shape(), Sampling(model, _MOVING_SURFELS if model.animation else _SURFELS)
        fine = Sampling(model, min(_SURFELS, max(_MOST_PAIRS // len(shape.positions), 16))).surfels(shape)
        chunks = np.array_split(np.hstack(shape, dtype=np.float32), len(shape.positions) // 1024 + 1)
        hidden = [form_factors(each[:, :3], each[:, 3:], fine).sum(axis=1, keepdims=True) for each in chunks]
        self._open = np.exp(-np.concatenate(hidden))
        self._shape: Shape | None = None
        self._incident: Environment | None = None

    def ambient(self, incident: Environment, shape: Shape) -> Ambient:
        if incident is not self._incident:
            sky = incident.sky.copy()
            sky[len(sky) // 2 :] = 0
            self._incident, self._sky, self._bare = incident, directions.projected(sky, 3), incident.on_ground()
        if shape is not self._shape:
            self._shape, self._surfels = shape, self._sampling.surfels(shape)
            self._factors = _seen_from_the_ground(self._surfels)
        sun, sampling = incident.sun, self._sampling
        # The ground is darker close under the object.
        near = np.minimum(np.sqrt(np.einsum("vk,vk->v", shape.positions, shape.positions)) / 1.2, 1)
        facing_down = 0.5 - 0.5 * shape.normals[:, 2]
        ground = np.outer(GROUND * self._bare, (0.4 + 0.45 * near * near * (3 - 2 * near)) * facing_down)
        # Each channel is in one run of memory, which halves the time of what follows.
        around = (np.maximum((_COSINE_LOBE * self._sky).T @ harmonics(shape.normals, 3).T, 0) + ground).T
        sunlit = np.maximum(self._surfels.normals @ sun.direction, 0)[:, None] * sun.irradiance
        radiances = sampling.albedos * sampling.of(self._open) * (sampling.of(around) + sunlit)
        vertices = self._open * around + np.outer(radiances.mean(axis=0), 1 - self._open).T
        return Ambient(np.hstack([vertices, self._open]), self._on_ground(incident, radiances))

    def _on_ground(self, incident: Environment, radiances: Array) -> Array:
        columns = np.column_stack([radiances, self._surfels.positions, np.ones(len(radiances))]).astype(np.float32)
        sums = self._factors @ columns
        radiance, middle = np.hsplit(sums[:, :6] / np.maximum(sums[:, 6:], 1e-9), 2)
        # The sky behind the object, by its first harmonics around the horizon.
        rays = middle - ground_surfels(_SIDE, _REACH)[1].positions
        lean = np.sqrt(3) * (self._sky[[3, 1]] @ LUMINANCE) / max(float(self._sky[0] @ LUMINANCE), 1e-9)
        brighter = np.maximum(1 + rays[:, :2] @ lean / np.maximum(np.linalg.norm(rays, axis=1), 1e-6), 0.3)[:, None]
        sky = self._bare - incident.sun.irradiance * incident.sun.direction[2]
        filled = np.tanh(1.4 * sums[:, 6:])  # Surfels behind one another count twice, so it is eased towards 1.
        hidden = filled * brighter / np.maximum(1 + filled * (brighter - 1), 1e-6)
        return ground_map(_SIDE, _REACH, filled * radiance - hidden * sky)


def _seen_from_the_ground(surfels: Surfels) -> Array:
    """Surfels are too coarse for where the object touches the ground, so that is seen from a little below."""
    ground = ground_surfels(_SIDE, _REACH)[1]
    lowered = ground.positions - np.array([0, 0, 0.6 * np.sqrt(surfels.areas.mean())], np.float32)
    return form_factors(lowered, ground.normals, surfels)
