"""Wavefront OBJ. It is parsed here because trimesh cuts every polygon as a fan, which is wrong for concave ones."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arcolor.ar.stage.material import PLAIN, UNPAINTED
from arcolor.ar.stage.mesh import Y_UP_TO_Z_UP, Model, Part, Shape, creased, smooth_normals, unique_rows
from arcolor.ar.stage.models.cache import cached
from arcolor.ar.stage.models.limits import check_triangles
from arcolor.ar.stage.models.mtl import MaterialLibrary, statements, without_comment
from arcolor.ar.stage.models.polygons import triangulated
from arcolor.ar.stage.models.references import References
from arcolor.arrays import Array, unit
from arcolor.errors import MediaError
from arcolor.media.colour.curves import decoded
from arcolor.media.files import read_text

_WORTH_CACHING = 2_000_000  # Characters, which take about half a second to parse.
_ABSENT = -1  # In place of the index of a corner's texture coordinates or normal.


@dataclass
class _Statements:
    """As text, which is turned into numbers all at once."""

    positions: list[str] = field(default_factory=list)
    uvs: list[str] = field(default_factory=list)
    normals: list[str] = field(default_factory=list)
    faces: list[list[str]] = field(default_factory=list)
    counts_before: list[tuple[int, int, int]] = field(default_factory=list)
    """For each face, of positions, texture coordinates and normals. Negative indices count back from them."""
    face_materials: list[int] = field(default_factory=list)
    materials: dict[str, int] = field(default_factory=lambda: {"": 0})
    libraries: list[str] = field(default_factory=list)


class _Group(NamedTuple):
    """The faces of one material, without it."""

    name: str
    part: Part
    has_uv: bool


class _Geometry(NamedTuple):
    libraries: list[str]
    groups: list[_Group]
    has_colours: bool


def read_obj(path: Path) -> Model:
    text, references = read_text(path), References(path)
    check_triangles(path, text.count("\nf "))  # At least so many. This is known long before the file is parsed.
    parse = partial(_geometry, path, text)
    geometry = cached(text, parse, _Geometry) if len(text) > _WORTH_CACHING else parse()
    library, parts = MaterialLibrary(path, references), []
    for names in dict.fromkeys(geometry.libraries):
        library.add(names)
    for name, part, has_uv in geometry.groups:
        material = library.material(name, has_uv=has_uv)
        if geometry.has_colours and not material.maps:
            parts.append(replace(part, material=replace(material, colour=(1, 1, 1, 1))))
        else:
            parts.append(replace(part, colours=np.ones_like(part.colours), material=material))
    return Model(parts, files=references.found, warnings=library.warnings)


def _geometry(path: Path, text: str) -> _Geometry:
    given = _gathered(text)
    check_triangles(path, sum(len(face) - 2 for face in given.faces))
    if not given.faces:
        return _Geometry(given.libraries, [], False)
    try:
        positions, colours = _positions_and_colours(given.positions)
        return _Geometry(given.libraries, _groups(given, positions, colours), colours is not None)
    except (ValueError, OverflowError) as error:
        raise MediaError(f"{path} is damaged or cut short ({error}).") from error


def _gathered(text: str) -> _Statements:
    given, material = _Statements(), 0
    vertex_data = {"v": given.positions, "vt": given.uvs, "vn": given.normals}
    for keyword, rest in statements(text):
        if keyword in vertex_data:
            vertex_data[keyword].append(rest.partition("#")[0])
        elif keyword == "f":
            given.faces.append(rest.partition("#")[0].split())
            given.counts_before.append((len(given.positions), len(given.uvs), len(given.normals)))
            given.face_materials.append(material)
        elif keyword == "usemtl":
            material = given.materials.setdefault(without_comment(rest), len(given.materials))
        elif keyword == "mtllib":
            given.libraries.append(without_comment(rest))
    return given


def _groups(given: _Statements, positions: Array, colours: Array | None) -> list[_Group]:
    # Each table gets a last row, for `_ABSENT` to point at.
    uvs = _table([*given.uvs, "0 0"], 2, least=1) * (1, -1) + (0, 1)
    normals = unit(_table([*given.normals, "0 0 0"], 3, least=3) @ Y_UP_TO_Z_UP[:3, :3].T)
    sizes = np.array([len(face) for face in given.faces])
    corners = _corner_indices(given, sizes)
    triangles, faces = triangulated(positions[corners[:, 0]], sizes)
    smooth = smooth_normals(positions, corners[triangles, 0])
    triangle_materials = np.array(given.face_materials)[faces]

    groups = []
    for name, number in given.materials.items():
        used = corners[triangles[triangle_materials == number].ravel()]
        if not len(used):
            continue
        vertices, renumbered = unique_rows(used)
        position, uv, normal = used[vertices].T
        shape = Shape(positions[position], np.where(normal[:, None] == _ABSENT, smooth[position], normals[normal]))
        part = Part.plain(shape, renumbered.reshape(-1, 3), UNPAINTED, uvs[uv])
        part = part if colours is None else replace(part, colours=colours[position])
        groups.append(_Group(name, creased(part), bool((uv != _ABSENT).any())))
    return groups


def _table(lines: list[str], columns: int, *, least: int, filler: str = "0") -> Array:
    """A line needs `least` numbers. Those beyond `columns` are left out."""
    rows = [line.replace(",", ".").split()[:columns] for line in lines]
    if any(len(row) < least for row in rows):
        raise ValueError("a vertex has too few numbers")
    return np.array([row + [filler] * (columns - len(row)) for row in rows], float).reshape(-1, columns)


def _positions_and_colours(lines: list[str]) -> tuple[Array, Array | None]:
    """Scanners write an sRGB colour after each position, from 0 to 1 or to 255."""
    points, srgb = np.hsplit(_table(lines, 6, least=3, filler="nan"), 2)
    positions, is_painted = points @ Y_UP_TO_Z_UP[:3, :3].T, np.isfinite(srgb).all(axis=1)
    if not is_painted.any():
        return positions, None
    painted = srgb[is_painted]
    levels = painted if painted.max() > 2 else 255 * painted
    colours = np.tile([PLAIN, PLAIN, PLAIN, 1], (len(positions), 1))
    colours[is_painted, :3] = decoded(levels.round().clip(0, 255).astype(np.uint8))
    return positions, colours


def _corner_indices(given: _Statements, sizes: Array) -> Array:
    """For each corner of each face: its position, texture coordinates and normal, from 0."""
    distinct: dict[str, int] = {}  # Most corners are written several times, and are parsed once.
    which = [distinct.setdefault(word, len(distinct)) for face in given.faces for word in face]
    parsed = [[int(index or 0) for index in f"{word}//".split("/")[:3]] for word in distinct]
    written = np.array(parsed, int).reshape(-1, 3)[which]
    indices = np.where(written < 0, np.repeat(given.counts_before, sizes, axis=0) + written, written - 1)
    counts = np.array([len(given.positions), len(given.uvs), len(given.normals)])
    is_known = (indices >= 0) & (indices < counts)
    if not is_known[:, 0].all():
        raise ValueError("a face refers to a vertex that is not there")
    # Some exporters write indices for texture coordinates or normals, and none of those.
    if (~is_known & (written != 0) & (counts > 0)).any():
        raise ValueError("a face refers to texture coordinates or a normal that are not there")
    return np.where(is_known, indices, _ABSENT)
