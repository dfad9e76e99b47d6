"""The built-in objects."""

import colorsys
from collections.abc import Iterator

import numpy as np

from arcolor.media.picture import Array
from arcolor.scene.mesh import Part, stood_up
from arcolor.tracking.sheet import CHART

# Nine children a sphere, as (azimuth, elevation) in degrees from its own axis: six around, and three on top.
_CHILDREN = [(60 * i + 15, 0) for i in range(6)] + [(45 + 120 * i, 55) for i in range(3)]
_RINGS = 5, 9, 20  # Of a sphere's mesh, by how many generations grow on it.
_LEAN = np.radians(20)


def sphereflake() -> list[Part]:
    """Haines 1987, as in the 2004 paper: red, with children of many colours."""
    rows, triangles, count = [], [], 0
    for centre, radius, colour, depth in _grow(np.zeros(3), 1.0, np.array([0.0, 0, 1]), None, len(_RINGS) - 1):
        normals, faces = _sphere(_RINGS[depth])
        rows.append(np.hstack([centre + radius * normals, normals, np.tile(colour**2.2, (len(normals), 1))]))
        triangles.append(faces + count)
        count += len(normals)
    positions, normals, colours = np.hsplit(np.concatenate(rows), 3)
    return stood_up(
        [Part(positions, normals, np.concatenate(triangles), colours, np.zeros((count, 2)), closed=True)], 3.5
    )


def _grow(
    centre: Array, radius: float, axis: Array, hue: float | None, depth: int
) -> Iterator[tuple[Array, float, Array, int]]:
    colour = (0.88, 0.14, 0.12) if hue is None else colorsys.hsv_to_rgb(hue % 1, 0.75 if depth else 0.5, 0.9)
    yield centre, radius, np.array(colour), depth
    across = np.cross(axis, np.eye(3)[np.abs(axis).argmin()])
    across /= np.linalg.norm(across)
    for index, (azimuth, elevation) in enumerate(np.radians(_CHILDREN) if depth else ()):
        sideways = np.cos(azimuth) * across + np.sin(azimuth) * np.cross(axis, across)
        direction = np.cos(elevation) * sideways + np.sin(elevation) * axis
        child_hue = 0.1 + index * 4 % 9 / 12 if hue is None else hue
        yield from _grow(centre + direction * radius * 4 / 3, radius / 3, direction, child_hue, depth - 1)


def _sphere(rings: int) -> tuple[Array, Array]:
    down, around = np.meshgrid(np.linspace(0, np.pi, rings + 1), np.arange(2 * rings) * np.pi / rings, indexing="ij")
    points = np.stack([np.sin(down) * np.cos(around), np.sin(down) * np.sin(around), np.cos(down)], axis=-1)
    here = np.arange(down.size).reshape(down.shape)
    beside = np.roll(here, -1, axis=1)
    upper, lower = (
        np.stack([here[1:-1], beside[2:], beside[1:-1]], -1),
        np.stack([here[:-2], here[1:-1], beside[1:-1]], -1),
    )
    return points.reshape(-1, 3), np.concatenate([upper, lower]).reshape(-1, 3)


def colour_chart() -> list[Part]:
    """A card that leans back, as in Spelitz's test."""
    cell, gap = 64, 10
    texture = np.full((4 * cell + gap, 6 * cell + gap, 4), (40, 40, 40, 255), np.uint8)
    for row, column in np.ndindex(4, 6):
        texture[row * cell + gap : (row + 1) * cell, column * cell + gap : (column + 1) * cell, :3] = CHART[row, column]

    half = np.array([texture.shape[1], 12, texture.shape[0]]) / 2
    corners, normals = [], []
    for normal in (*np.eye(3), *-np.eye(3)):
        first = np.roll(normal, 1)
        second = np.cross(normal, first)
        corners += [normal + a * first + b * second for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        normals += [normal] * 4
    front = np.array(normals)[:, 1:2] < 0
    uv = np.where(front, np.array(corners)[:, ::2] * (0.5, -0.5) + 0.5, 0.005)
    triangles = (np.arange(0, 24, 4)[:, None, None] + np.array([[0, 1, 2], [0, 2, 3]])).reshape(-1, 3)
    lean = np.array([[1, 0, 0], [0, np.cos(_LEAN), -np.sin(_LEAN)], [0, np.sin(_LEAN), np.cos(_LEAN)]])
    return stood_up(
        [Part(corners * half @ lean, normals @ lean, triangles, np.ones((24, 3)), uv, texture, closed=True)], 2.9
    )


OBJECTS = {"sphereflake": sphereflake, "chart": colour_chart}
