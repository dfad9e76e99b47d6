"""The built-in objects."""

import colorsys
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from arcolor.ar.chart import CHART
from arcolor.ar.stage.material import Map, Material
from arcolor.ar.stage.mesh import Model, Part, Shape, smooth_normals, stood_up
from arcolor.ar.stage.models import load_model
from arcolor.arrays import Array
from arcolor.resources import ASSETS

# Nine children a sphere, as (azimuth, elevation) in degrees from its own axis: six around, and three on top.
_CHILDREN = [(60 * i + 15, 0) for i in range(6)] + [(45 + 120 * i, 55) for i in range(3)]
_RINGS = 5, 9, 20  # Of a sphere's mesh, by how many generations grow on it.
_LEAN = np.radians(20)


def cup() -> Model:
    """Coffee in white china with a blue band, on a saucer."""
    white, blue, coffee = (0.85, 0.85, 0.83), (0.04, 0.13, 0.42), (0.04, 0.015, 0.006)
    # Radius, height and colour, from the underside outwards and over to the middle.
    saucer = [(0.3, 0, white), (0.55, 0, white), (0.85, 0.08, white), (1.05, 0.17, white), (1.06, 0.2, white)]
    saucer += [(1.02, 0.21, white), (0.8, 0.12, white), (0.62, 0.08, white), (0.46, 0.065, white), (0.3, 0.06, white)]
    bowl = [(0.33, 0.06, white), (0.35, 0.13, white), (0.48, 0.24, white), (0.58, 0.42, white), (0.63, 0.62, white)]
    bowl += [(0.648, 0.76, white), (0.649, 0.77, blue), (0.657, 0.9, blue), (0.658, 0.91, white), (0.662, 1.03, white)]
    bowl += [(0.64, 1.06, white), (0.615, 1.03, white), (0.607, 0.92, white), (0.6, 0.845, white)]
    drink = [(0.6, 0.845, (0.4, 0.22, 0.09)), (0.53, 0.83, coffee), (0, 0.83, coffee)]
    around = np.linspace(0, 2 * np.pi, 48, endpoint=False)[:, None]
    sheets = []
    for profile in (saucer, bowl, drink):
        radii, heights, colours = map(np.array, zip(*profile, strict=True))
        sheets.append(
            (np.dstack([radii * np.cos(around), radii * np.sin(around), np.tile(heights, (len(around), 1))]), colours)
        )
    along, ring = np.linspace(-2.3, 2.0, 20), around[::6]
    reach = 0.26 + 0.045 * np.cos(ring)
    x, z = 0.74 + reach * np.cos(along) + 0.05 * np.sin(along), 0.62 + reach * np.sin(along)
    sheets.append(
        (np.dstack([x, np.broadcast_to(-0.07 * np.sin(ring), x.shape), z])[::-1], np.tile(white, (len(along), 1)))
    )
    china = Material(roughness=0.1)
    return stood_up(Model([_tube(points, colours, china) for points, colours in sheets], metres=0.07), 2.9)


def _tube(points: Array, colours: Array, material: Material) -> Part:
    """`points` is (around, along, 3), and `colours` go along."""
    here = np.arange(points[..., 0].size).reshape(points.shape[:2])
    beside, positions = np.roll(here, -1, axis=0), points.reshape(-1, 3)
    corners = here[:, :-1], beside[:, :-1], beside[:, 1:], here[:, :-1], beside[:, 1:], here[:, 1:]
    triangles = np.stack(corners, axis=-1).reshape(-1, 3)
    part = Part.plain(Shape(positions, smooth_normals(positions, triangles)), triangles, material)
    return replace(part, colours=np.tile(np.insert(colours, 3, 1, axis=1), (len(points), 1)))


def fox(animation: str | None = None) -> Model:
    return load_model(ASSETS / "fox.glb", animation)


def sphereflake() -> Model:
    """Haines 1987, as in the 2004 paper: red, with children of many colours."""
    rows, triangles, count = [], [], 0
    for centre, radius, colour, depth in _grow(np.zeros(3), 1.0, np.array([0.0, 0, 1]), None, len(_RINGS) - 1):
        normals, faces = _sphere(_RINGS[depth])
        rows.append(np.hstack([centre + radius * normals, normals, np.tile(colour**2.2, (len(normals), 1))]))
        triangles.append(faces + count)
        count += len(normals)
    positions, normals, colours = np.hsplit(np.concatenate(rows), 3)
    part = Part.plain(Shape(positions, normals), np.concatenate(triangles), Material(roughness=0.3))
    return stood_up(Model([replace(part, colours=np.insert(colours, 3, 1, axis=1))]), 3.5)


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


def colour_chart() -> Model:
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
    card = Material(roughness=0.9, specular=0.3, maps={"colour": Map(texture)})
    return stood_up(Model([Part.plain(Shape(corners * half @ lean, normals @ lean), triangles, card, uv)]), 2.9)


OBJECTS: dict[str, Callable[[], Model]] = {"cup": cup, "fox": fox, "sphereflake": sphereflake, "chart": colour_chart}
