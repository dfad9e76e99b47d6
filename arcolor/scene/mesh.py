"""A virtual object as triangles. It stands on z = 0 and faces -y, within about one unit of the z axis."""

from dataclasses import dataclass, replace

import numpy as np

from arcolor.media.picture import Array

_GAMMA = 2.2
_OUTLINE_CUBES = 24  # Along the longest side.
_MOST_PAIRS = 2**21  # Of a vertex and a disc, in memory at once.


@dataclass(frozen=True, eq=False)
class Part:
    """The triangles that share a texture."""

    positions: Array
    normals: Array
    triangles: Array
    colours: Array
    """Linear RGB for each vertex, which multiplies the texture."""
    uv: Array
    """From the texture's top left."""
    texture: Array | None = None
    """sRGB bytes. Where alpha is under a half there is a hole."""
    closed: bool = False
    """Whether the backs of its triangles are never seen."""


def stood_up(parts: list[Part], diagonal: float = 2.8) -> list[Part]:
    """Moved onto the origin, and scaled so that the box around it has this diagonal."""
    points = np.concatenate([part.positions for part in parts])
    low, high = points.min(axis=0), points.max(axis=0)
    foot, scale = np.append((low + high)[:2] / 2, low[2]), diagonal / np.linalg.norm(high - low)
    return [replace(part, positions=(part.positions - foot) * scale) for part in parts]


def outline(points: Array) -> Array:
    """A few hundred points whose convex hull holds `points`: the corners of the outermost cubes that they fall in."""
    low, side = points.min(axis=0), np.ptp(points, axis=0).max() / _OUTLINE_CUBES
    cubes = np.unique(((points - low) // side).astype(int), axis=0)
    corners = np.unique((cubes[:, None] + np.indices((2, 2, 2)).reshape(3, -1).T).reshape(-1, 3), axis=0)
    for axis in range(3):  # Of those in a line, only the two ends matter.
        rows = corners[np.lexsort(np.roll(corners, -axis, axis=1).T)]
        starts = np.diff(np.delete(rows, axis, axis=1), axis=0, prepend=-9).any(axis=1)
        corners = rows[starts | np.roll(starts, -1)]
    placed: Array = low + corners * side
    return placed


def discs(parts: list[Part], count: int) -> Array:
    """Equal shares of the surface, as rows of position, area, normal and linear colour."""
    corners = np.concatenate([part.positions[part.triangles] for part in parts])
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1) / 2
    chosen = np.searchsorted(np.cumsum(areas), (np.arange(count) + 0.5) / count * areas.sum())
    weights = np.random.default_rng(0).dirichlet(np.ones(3), count)[..., None]
    firsts, rows = np.cumsum([0] + [len(part.triangles) for part in parts]), []
    for part, first in zip(parts, firsts, strict=False):
        its = (chosen >= first) & (chosen < first + len(part.triangles))
        vertices = part.triangles[chosen[its] - first]
        position, normal, colour, uv = (
            (values[vertices] * weights[its]).sum(axis=1)
            for values in (part.positions, part.normals, part.colours, part.uv)
        )
        if part.texture is not None:
            column, row = (uv % 1 * np.subtract(part.texture.shape[1::-1], 1)).round().astype(int).T
            colour *= (part.texture[row, column, :3] / 255) ** _GAMMA
        rows.append(np.column_stack([position, np.full(len(position), areas.sum() / count), normal, colour]))
    return np.concatenate(rows).astype(np.float32)


def openness(part: Part, others: Array) -> Array:
    """For each vertex, the share of its surroundings that the discs `others` leave in view: Bunnell 2005."""
    pairs = len(part.positions) * len(others)
    thinning = -(-pairs // (16 * _MOST_PAIRS))
    others, area, hidden = others[::thinning], others[0, 3] * thinning, []
    for chunk in np.array_split(
        np.hstack([part.positions, part.normals], dtype=np.float32), pairs // thinning // _MOST_PAIRS + 1
    ):
        positions, normals, places, facings = chunk[:, :3], chunk[:, 3:], others[:, :3], others[:, 4:7]
        squared = np.maximum((positions**2).sum(1)[:, None] + (places**2).sum(1) - 2 * positions @ places.T, 1e-6)
        ahead = np.maximum(normals @ places.T - (normals * positions).sum(1)[:, None], 0)
        facing = np.maximum(positions @ facings.T - (facings * places).sum(1), 0)
        hidden.append((area * ahead * facing / (squared * (np.pi * squared + 2 * area))).sum(axis=1))
    shares: Array = np.exp(-np.concatenate(hidden))
    return shares
