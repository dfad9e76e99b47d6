"""Poses a glTF scene: its nodes by keyframes, and its vertices by morph targets and skins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arcolor.arrays import Array
from arcolor.scene.mesh import Shape, unit


class Channel(NamedTuple):
    node: int
    path: str
    """translation, rotation, scale or weights."""
    times: Array
    values: Array
    """(keys, components). A cubic spline has three rows a key: the tangent in, the value and the tangent out."""
    interpolation: str

    def at(self, seconds: float) -> Array:
        times, cubic = self.times, self.interpolation == "CUBICSPLINE"
        values, after = self.values[1::3] if cubic else self.values, int(times.searchsorted(seconds, "right"))
        if after in (0, len(times)) or self.interpolation == "STEP":
            return np.asarray(values[max(after - 1, 0)])
        (start, end), span = values[after - 1 : after + 1], times[after] - times[after - 1]
        t = (seconds - times[after - 1]) / span
        if cubic:
            leaving, arriving = span * self.values[3 * after - 1 : 3 * after + 1]
            bend = t * (1 - t) * ((1 - t) * leaving - t * arriving)
            return np.asarray(start + t * t * (3 - 2 * t) * (end - start) + bend)
        if self.path == "rotation":  # Along the shorter arc. It is normalised where it is used.
            cosine = float(start @ end)
            angle = max(np.arccos(min(abs(cosine), 1)), 1e-4)
            return np.asarray((np.sin((1 - t) * angle) * start + np.copysign(np.sin(t * angle), cosine) * end) / angle)
        return np.asarray(start + t * (end - start))


@dataclass(frozen=True, eq=False)
class Skeleton:
    """The nodes at rest."""

    parents: Mapping[int, int | None]
    """Of those in the scene, with each before its children."""
    transforms: Mapping[str, Array]
    """Each node's translation, rotation and scale."""
    matrices: Array
    """Which a node that never moves may have instead."""
    root: Array

    def posed(self, channels: Sequence[Channel], seconds: float) -> tuple[Array, dict[int, Array]]:
        """Each node's matrix to the world, and the morph weights of those that have them animated."""
        now, weights = {path: values.copy() for path, values in self.transforms.items()}, dict[int, Array]()
        for channel in channels:
            (weights if channel.path == "weights" else now[channel.path])[channel.node] = channel.at(seconds)
        x, y, z, w = unit(now["rotation"]).T
        cross = np.array([[0 * w, -z, y], [z, 0 * w, -x], [-y, x, 0 * w]]).transpose(2, 0, 1)
        local = np.tile(np.eye(4), (len(w), 1, 1))
        local[:, :3, :3] = (np.eye(3) + 2 * w[:, None, None] * cross + 2 * cross @ cross) * now["scale"][:, None]
        local[:, :3, 3] = now["translation"]
        world = self.matrices @ local
        for node, parent in self.parents.items():
            world[node] = (self.root if parent is None else world[parent]) @ world[node]
        return world, weights


class Skin(NamedTuple):
    nodes: Array
    inverse_binds: Array
    joints: Array
    """(vertices, influences), into `nodes`."""
    weights: Array


class Binding(NamedTuple):
    """What moves one primitive."""

    node: int
    rest: Shape
    targets: Array
    """(targets, 2, vertices, 3): changes of position and of normal."""
    weights: Array
    skin: Skin | None

    def shape(self, world: Array, weights: Mapping[int, Array]) -> Shape:
        positions, normals = self.rest
        if len(self.targets):
            positions, normals = self.rest + np.tensordot(weights.get(self.node, self.weights), self.targets, 1)
        if not self.skin:
            (a, b, c), shift = world[self.node, :3, :3].T, world[self.node, :3, 3]
            cofactors = np.cross([b, c, a], [c, a, b])  # The inverse's transpose, but safe where a scale is zero.
            return Shape(positions @ [a, b, c] + shift, unit(normals @ cofactors * np.sign(cofactors[0] @ a)))
        palette = (world[self.skin.nodes] @ self.skin.inverse_binds)[:, :3].reshape(-1, 12).astype(np.float32)
        mixed = (self.skin.weights[:, None] @ palette[self.skin.joints]).reshape(-1, 3, 4)
        positions, normals = (np.einsum("vij,vj->vi", mixed[..., :3], each) for each in (positions, normals))
        return Shape(positions + mixed[..., 3], unit(normals))
