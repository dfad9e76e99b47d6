"""A virtual object as triangles. It stands on z = 0 and faces -y, within about one unit of the z axis."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from arcolor.ar.stage.material import Material
from arcolor.ar.stage.silhouette import Silhouette
from arcolor.arrays import Array, unit

Y_UP_TO_Z_UP = np.array([[1.0, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])
# The outline is made of cubes, this many along the longest side. With fewer it is loose, and passes cover more pixels.
_OUTLINE_CUBES = 24
DIAGONAL = 2.8  # Of the box around a model, in its own unit.
_CREASE = np.cos(np.radians(40))
# An animation's extent is found from this many poses. With fewer, a foot could dip below the ground between them.
_SAMPLED_POSES = 24


class Shape(NamedTuple):
    positions: Array
    normals: Array

    @classmethod
    def joined(cls, shapes: Sequence["Shape"]) -> "Shape":
        return cls(
            np.concatenate([each.positions for each in shapes]), np.concatenate([each.normals for each in shapes])
        )


class Animation(Protocol):
    """Moves the vertices of all of a model's parts, which are numbered part by part."""

    @property
    def duration(self) -> float: ...

    @property
    def morphs(self) -> bool:
        """Whether the weights of any morph targets change."""

    def shape(self, seconds: float) -> Shape: ...

    def transformed(self, matrix: Array) -> "Animation":
        """By a 4x4 matrix, in every pose."""

    def of_vertices(self, vertices: Array) -> "Animation":
        """Of those alone, in that order."""

    def displaced(self, moments: Array, offsets: Array, weights: Array) -> "Animation":
        """With each vertex moved by about its offset at each moment. `weights` say how much each offset counts."""


@dataclass(frozen=True, eq=False)
class Part:
    """The triangles that share a material."""

    positions: Array
    normals: Array
    triangles: Array
    colours: Array
    """Linear RGBA for each vertex, which multiplies the material's."""
    uvs: Array
    """Two pairs for each vertex."""
    material: Material = field(default_factory=Material)
    later_triangles: Sequence[Array] = ()
    """Of a model whose connectivity changes. Its animation is cut into equal spans, and `triangles` has the first."""
    tangents: Array | None = None
    """As glTF gives them, in the first pose. With none, a normal map takes them from its own coordinates."""

    @classmethod
    def plain(cls, shape: Shape, triangles: Array, material: Material, uv: Array | None = None) -> "Part":
        count = len(shape.positions)
        uvs = np.zeros((count, 4)) if uv is None else np.tile(uv, 2)
        return cls(*shape, triangles, np.ones((count, 4)), uvs, material)


@dataclass(frozen=True, eq=False)
class Model:
    parts: Sequence[Part]
    animation: Animation | None = None
    files: Sequence[Path] = ()
    """All that it was read from."""
    warnings: Sequence[str] = ()
    """About what of it could not be read."""
    metres: float | None = None
    """In one of its units, if its file says."""
    silhouette: Silhouette | None = None
    """That of the original, if this is a coarse mesh that is to be clipped to it."""

    def shape(self, seconds: float = 0.0) -> Shape:
        if self.animation:
            return self.animation.shape(seconds % self.animation.duration)
        return Shape.joined([Shape(part.positions, part.normals) for part in self.parts])

    def moments(self, count: int) -> Array:
        """Times in seconds, evenly over the animation. A still model has only one."""
        return np.linspace(0, self.animation.duration, count, endpoint=False) if self.animation else np.zeros(1)

    def span(self, seconds: float) -> int:
        """Which connectivity it has then."""
        if not self.animation:
            return 0
        return int(seconds / self.animation.duration * self.span_count) % self.span_count

    @property
    def span_count(self) -> int:
        return 1 + len(self.parts[0].later_triangles)

    def triangles(self, span: int = 0) -> Array:
        return np.concatenate(self.triangles_by_part(span))

    def triangles_by_part(self, span: int = 0) -> list[Array]:
        """As indices into the vertices of the whole model."""
        parts = zip(self.parts, self.firsts(), strict=False)
        return [(part.triangles, *part.later_triangles)[span] + first for part, first in parts]

    def firsts(self) -> list[int]:
        """Where each part's vertices start, and where the last one's end."""
        return [0, *np.cumsum([len(part.positions) for part in self.parts]).tolist()]


def unique_rows(table: Array) -> tuple[Array, Array]:
    """The index of the first of each distinct row, in their order; and for every row, which of those it equals."""
    rows = np.ascontiguousarray(table + 0)  # The sum turns -0.0 into 0.0.
    # Rows sort several times faster as strings of bytes than column by column.
    as_bytes = rows.view(np.dtype((np.void, rows.itemsize * rows.shape[1]))).ravel()
    _, firsts, inverse = np.unique(as_bytes, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return firsts[order], np.argsort(order)[inverse]


def face_normals(positions: Array, triangles: Array) -> Array:
    """As long as twice the triangles' areas."""
    first, second, third = positions.take(triangles.T, axis=0)
    return cross(second - first, third - first)


def triangle_areas(positions: Array, triangles: Array) -> Array:
    return np.asarray(np.linalg.norm(face_normals(positions, triangles), axis=1) / 2)


def cross(first: Array, second: Array) -> Array:
    """Of rows. It takes half the time of `np.cross`."""
    (a, b, c), (x, y, z) = first.T, second.T
    return np.array([b * z - c * y, c * x - a * z, a * y - b * x]).T


def sums_by_index(indices: Array, rows: Array, count: int) -> Array:
    """`count` rows, each the sum of those that have its index."""
    return np.column_stack([np.bincount(indices, column, count) for column in rows.T])


def smooth_normals(positions: Array, triangles: Array) -> Array:
    """Each face counts by its angle at the vertex."""
    edges = unit(np.roll(positions[triangles], -1, axis=1) - positions[triangles])
    angles = np.arccos(-(edges * np.roll(edges, 1, axis=1)).sum(axis=2).clip(-1, 1))
    shares = (unit(face_normals(positions, triangles))[:, None] * angles[..., None]).reshape(-1, 3)
    return unit(sums_by_index(triangles.ravel(), shares, len(positions)))


def turned(model: Model, rotation: Array) -> Model:
    matrix = np.eye(4)
    matrix[:3, :3] = rotation
    parts = [
        replace(
            part,
            positions=part.positions @ rotation.T,
            normals=part.normals @ rotation.T,
            tangents=None if part.tangents is None else part.tangents @ matrix.T,
        )
        for part in model.parts
    ]
    return replace(model, parts=parts, animation=model.animation and model.animation.transformed(matrix))


def stood_up(model: Model, diagonal: float = DIAGONAL) -> Model:
    """Moved onto the origin, and scaled so that the box around all of its poses has this diagonal."""
    by_part = zip(model.parts, model.triangles_by_part(), strict=True)
    solid = [triangles for part, triangles in by_part if not _is_baked_shadow(part)]
    used = np.flatnonzero(np.bincount(np.concatenate(solid or [model.triangles()]).ravel()))
    poses = (model.shape(each).positions[used] for each in model.moments(_SAMPLED_POSES))
    boxes = np.concatenate([(points.min(axis=0), points.max(axis=0)) for points in poses])
    low, high = boxes.min(axis=0), boxes.max(axis=0)
    foot, scale = np.append((low + high)[:2] / 2, low[2]), diagonal / np.linalg.norm(high - low)
    matrix = np.diag([scale, scale, scale, 1])
    matrix[:3, 3] = -scale * foot
    parts = [replace(part, positions=(part.positions - foot) * scale) for part in model.parts]
    animation = model.animation and model.animation.transformed(matrix)
    return replace(model, parts=parts, animation=animation, metres=model.metres and float(model.metres / scale))


def _is_baked_shadow(part: Part) -> bool:
    """A level, dark, blended sheet, which artists lay under a model. It is often far wider than the model."""
    if part.material.alpha != "BLEND":
        return False
    *sides, height = np.ptp(part.positions, axis=0)
    middles = (each[part.triangles].mean(axis=1) for each in (part.colours, part.uvs))
    return bool(height < 0.01 * max(sides) and part.material.albedo(*middles)[:, :3].mean() < 0.1)


def outline(points: Array) -> Array:
    """A few hundred points whose convex hull holds `points`: the corners of the outermost cubes that they fall in."""
    low, side = points.min(axis=0), np.ptp(points, axis=0).max() / _OUTLINE_CUBES
    filled = np.zeros((_OUTLINE_CUBES + 2,) * 3, bool)
    filled[tuple(((points - low) / side).astype(int).T)] = True
    for axis in range(3):
        filled |= np.roll(filled, 1, axis)
    for axis in range(3):  # Of those in a line, only the two ends matter.
        before = filled.cumsum(axis, np.int8)
        filled &= (before == 1) | (before == before.take([-1], axis))
    placed: Array = low + np.argwhere(filled) * side
    return placed


def creased(part: Part) -> Part:
    """A file with no normals gets smooth ones, even at a cube's corners. There, each face takes its own."""
    faces = unit(face_normals(part.positions, part.triangles))
    agreement = np.abs(np.einsum("fck,fk->fc", part.normals[part.triangles], faces))
    sharp = np.logical_and(agreement < _CREASE, faces.any(axis=1, keepdims=True))
    sources, triangles = np.append(np.arange(len(part.positions)), part.triangles[sharp]), part.triangles.copy()
    triangles[sharp] = np.arange(len(part.positions), len(sources))
    normals = np.concatenate([part.normals, faces[sharp.nonzero()[0]]])
    return Part(part.positions[sources], normals, triangles, part.colours[sources], part.uvs[sources], part.material)
