"""Carries a file's tangents through an animation, which moves only positions and normals."""

import numpy as np

from arcolor.ar.stage.mesh import Model, Shape, cross
from arcolor.arrays import Array, unit


class Tangents:
    """Each is kept as an angle about its normal, from an edge at its vertex, and so turns with the surface."""

    def __init__(self, model: Model) -> None:
        given = np.concatenate(
            [np.zeros((len(part.positions), 4)) if part.tangents is None else part.tangents for part in model.parts]
        )
        self.are_given = bool(given.any())
        triangles, self._neighbours = model.triangles(), np.arange(len(given))
        if self.are_given:
            self._neighbours[triangles] = np.roll(triangles, 1, axis=1)
            self._shares = [(given[:, :3] * axis).sum(axis=1, keepdims=True) for axis in self._axes(model.shape())]
            self._handedness = given[:, 3:]

    def of(self, shape: Shape) -> Array:
        """With the sign of the bitangent last. All four are 0 where the file has none."""
        (along, across), (cosine, sine) = self._axes(shape), self._shares
        return np.hstack([cosine * along + sine * across, self._handedness])

    def _axes(self, shape: Shape) -> tuple[Array, Array]:
        across = unit(cross(shape.normals, shape.positions[self._neighbours] - shape.positions))
        return cross(across, shape.normals), across
