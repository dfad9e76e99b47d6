"""Poses a glTF scene: its nodes by keyframes, and its vertices by morph targets and skins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from arcolor.ar.stage.mesh import Shape
from arcolor.arrays import Array, unit

# A squared morph weight. A target that the fitted poses use by less than this is left nearly as it is.
_MORPH_RIDGE = 0.05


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


def trs_matrices(translation: Array, rotation: Array, scale: Array) -> Array:
    """A 4x4 matrix for each row of the three. Rotations are quaternions, with w last."""
    x, y, z, w = unit(rotation).T
    zero = np.zeros_like(w)
    cross = np.array([[zero, -z, y], [z, zero, -x], [-y, x, zero]]).transpose(2, 0, 1)
    matrices = np.tile(np.eye(4), (len(w), 1, 1))
    matrices[:, :3, :3] = (np.eye(3) + 2 * w[:, None, None] * cross + 2 * cross @ cross) * scale[:, None]
    matrices[:, :3, 3] = translation
    return matrices


def normal_matrix(linear: Array) -> Array:
    """Of 3x3 matrices: the inverse's transpose, up to a positive factor. Cofactors exist where a scale is zero, too."""
    cofactors = np.cross(np.roll(linear, -1, axis=-2), np.roll(linear, -2, axis=-2))
    is_mirrored = (cofactors[..., :1, :] * linear[..., :1, :]).sum(axis=-1, keepdims=True) < 0
    return np.where(is_mirrored, -cofactors, cofactors)


class NodePoses(NamedTuple):
    to_world: Array
    """A matrix for each node."""
    morph_weights: Mapping[int, Array]
    """Of the nodes that have them animated."""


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

    def posed(self, channels: Sequence[Channel], seconds: float) -> NodePoses:
        transforms, weights = {path: values.copy() for path, values in self.transforms.items()}, {}
        for channel in channels:
            if channel.path == "weights":
                weights[channel.node] = channel.at(seconds)
            else:
                transforms[channel.path][channel.node] = channel.at(seconds)
        world = self.matrices @ trs_matrices(**transforms)
        for node, parent in self.parents.items():
            world[node] = (self.root if parent is None else world[parent]) @ world[node]
        return NodePoses(world, weights)


class Skin(NamedTuple):
    nodes: Array
    inverse_binds: Array
    joints: Array
    """(vertices, influences), into `nodes`."""
    weights: Array

    def blended(self, values: Array) -> Array:
        """For each vertex, from a row for each joint."""
        return np.asarray((self.weights[:, None] @ values.astype(np.float32).take(self.joints, axis=0))[:, 0])


class Binding(NamedTuple):
    """What moves one primitive."""

    node: int
    rest: Shape
    targets: Array
    """(targets, 2, vertices, 3): changes of position and of normal."""
    weights: Array
    """Of the targets, unless they are animated."""
    skin: Skin | None

    def shape(self, poses: NodePoses) -> Shape:
        positions, normals = self.rest
        if len(self.targets):
            weights = poses.morph_weights.get(self.node, self.weights).astype(np.float32)
            positions, normals = self.rest + np.tensordot(weights, self.targets, 1)
        matrices = self.matrices(poses)
        if not self.skin:
            linear, shift = matrices[0, :, :3], matrices[0, :, 3]
            return Shape(positions @ linear.T + shift, unit(normals @ normal_matrix(linear).T))
        # With the vertices along the last axis, NumPy works on long rows, which is several times faster.
        rows = np.ascontiguousarray(matrices.transpose(1, 2, 0))
        positions, normals = (np.einsum("ijv,jv->iv", rows[:, :3], each.T.copy()) for each in (positions, normals))
        return Shape((positions + rows[:, 3]).T, unit(normals.T))

    def matrices(self, poses: NodePoses) -> Array:
        """3x4, to the world: one for each vertex of a skin, and otherwise one for them all."""
        if not self.skin:
            return poses.to_world[None, self.node, :3]
        joints = poses.to_world[self.skin.nodes] @ self.skin.inverse_binds
        return self.skin.blended(joints[:, :3].reshape(-1, 12)).reshape(-1, 3, 4)

    def tangents(self, poses: NodePoses, given: Array) -> Array:
        """From those of the file, each of which ends with the sign of its bitangent."""
        moved = (self.matrices(poses)[..., :3] @ given[:, :3, None])[..., 0]
        signs = np.where(self.handedness(poses) < 0, -given[:, 3], given[:, 3])
        return np.asarray(np.nan_to_num(np.column_stack([unit(moved), signs])))

    def handedness(self, poses: NodePoses) -> Array:
        """For each vertex: -1 where it is mirrored, 1 where it is not, and 0 where it is scaled to nothing."""
        if not self.skin:
            return np.full(len(self.rest.positions), np.sign(np.linalg.det(poses.to_world[self.node])))
        joints = poses.to_world[self.skin.nodes] @ self.skin.inverse_binds
        return self.skin.blended(np.sign(np.linalg.det(joints))[:, None])[:, 0]

    def of_vertices(self, vertices: Array) -> "Binding":
        rest = Shape(self.rest.positions[vertices], self.rest.normals[vertices])
        skin = self.skin and self.skin._replace(joints=self.skin.joints[vertices], weights=self.skin.weights[vertices])
        return self._replace(rest=rest, targets=self.targets.take(vertices, axis=2), skin=skin)

    def displaced(self, poses: Sequence[NodePoses], offsets: Array, weights: Array) -> "Binding":
        """By the changes of the rest positions, and then of the morph targets, that come nearest to the offsets.

        `offsets` is (poses, vertices, 3), in the world. Both fits are by least squares.
        """
        count = len(self.rest.positions)
        linear = np.array([np.broadcast_to(self.matrices(each)[..., :3], (count, 3, 3)) for each in poses], float)
        weighted = linear.swapaxes(2, 3) * weights[..., None, None]
        inverse = np.linalg.pinv((weighted @ linear).sum(axis=0), hermitian=True)
        changes = inverse @ (weighted @ offsets[..., None]).sum(axis=0)
        rest = self.rest._replace(positions=(self.rest.positions + changes[..., 0]).astype(np.float32))
        if not len(self.targets):
            return self._replace(rest=rest)

        # What is left, in the primitive's own space, is solved for pose by pose: there may be many more targets.
        left = (inverse @ weighted @ (offsets[..., None] - linear @ changes))[..., 0] * weights.sum(axis=0)[:, None]
        morphs = np.array([each.morph_weights.get(self.node, self.weights) for each in poses])
        kernel = weights.T[:, :, None] * (morphs @ morphs.T) + _MORPH_RIDGE * np.eye(len(poses))
        targets = self.targets.copy()
        targets[:, 0] += np.einsum("pt,vpk->tvk", morphs, np.linalg.solve(kernel, left.swapaxes(0, 1)))
        return self._replace(rest=rest, targets=targets)


@dataclass(frozen=True, eq=False)
class KeyframeAnimation:
    """An `Animation`. Its vertices are those of each binding in turn."""

    skeleton: Skeleton
    channels: Sequence[Channel]
    bindings: Sequence[Binding]
    duration: float

    @property
    def morphs(self) -> bool:
        return any(channel.path == "weights" and np.ptp(channel.values, axis=0).any() for channel in self.channels)

    def shape(self, seconds: float) -> Shape:
        poses = self.skeleton.posed(self.channels, seconds)
        return Shape.joined([binding.shape(poses) for binding in self.bindings])

    def transformed(self, matrix: Array) -> "KeyframeAnimation":
        return replace(self, skeleton=replace(self.skeleton, root=matrix @ self.skeleton.root))

    def of_vertices(self, vertices: Array) -> "KeyframeAnimation":
        firsts = self._firsts()
        owners = np.searchsorted(firsts, vertices, "right") - 1
        runs = np.split(np.arange(len(vertices)), np.flatnonzero(np.diff(owners)) + 1)
        bindings = [self.bindings[owners[run[0]]].of_vertices(vertices[run] - firsts[owners[run]]) for run in runs]
        return replace(self, bindings=bindings)

    def displaced(self, moments: Array, offsets: Array, weights: Array) -> "KeyframeAnimation":
        poses, firsts = [self.skeleton.posed(self.channels, seconds) for seconds in moments], self._firsts()
        bindings = [
            binding.displaced(poses, offsets[:, start:end], weights[:, start:end])
            for binding, start, end in zip(self.bindings, firsts, firsts[1:], strict=False)
        ]
        return replace(self, bindings=bindings)

    def _firsts(self) -> Array:
        """Where each binding's vertices start, and where the last one's end."""
        return np.cumsum([0, *(len(binding.rest.positions) for binding in self.bindings)])
