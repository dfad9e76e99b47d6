"""OBJ, STL and PLY, through trimesh."""

import logging
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import trimesh

from arcolor.errors import MediaError
from arcolor.media.curves import decoded
from arcolor.scene.material import PLAIN, Map, Material
from arcolor.scene.mesh import Model, Part, Shape, creased, smooth_normals, unit
from arcolor.scene.models.gltf import Y_UP_TO_Z_UP
from arcolor.scene.models.limits import check_triangles, texels

_UNPAINTED = Material((PLAIN, PLAIN, PLAIN, 1), two_sided=True)


class _Resolver(trimesh.resolvers.FilePathResolver):
    """Notes the files that a model refers to."""

    def __init__(self, path: Path) -> None:
        super().__init__(str(path))
        self._folder, self.files = path.parent, list[Path]()

    def get(self, name: str) -> Any:
        self.files += [self._folder / name.strip(), self._folder / Path(name.strip()).name]
        return super().get(name)


def read_mesh(path: Path) -> Model:
    check_triangles(path, _stated_triangles(path))
    if _is_cut_short(path):
        raise MediaError(f"{path} is cut short.")
    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    try:
        resolver = _Resolver(path)
        scene = trimesh.load_scene(path, resolver=resolver, process=False, allow_remote=False)
        meshes = [mesh for mesh in scene.geometry.values() if len(getattr(mesh, "faces", ()))]
        check_triangles(path, sum(len(mesh.faces) for mesh in meshes))
        return Model([_part(path, mesh) for mesh in meshes], files=resolver.files)
    except (MediaError, MemoryError):
        raise
    except ImportError as error:  # trimesh looks for a module to guess the encoding of what it cannot read.
        raise MediaError(f"{path} is damaged or cut short, or is text in another encoding than UTF-8.") from error
    except Exception as error:  # trimesh lets through whatever its parsers meet.
        raise MediaError(f"{path} is damaged ({error}).") from error


def _is_cut_short(path: Path) -> bool:
    """An OBJ cannot tell."""
    data, suffix = path.read_bytes(), path.suffix.lower()
    if suffix == ".stl":
        is_text = data.lstrip()[:5].lower() == b"solid" and b"\0" not in data[:512]
        return (
            b"endsolid" not in data[-1024:].lower()
            if is_text
            else len(data) < 84 + 50 * int.from_bytes(data[80:84], "little")
        )
    header, _, body = data.partition(b"end_header")
    if suffix == ".ply" and b"format ascii" in header:
        return len(body.strip().splitlines()) < sum(map(int, re.findall(rb"element \w+ (\d+)", header)))
    return False


def _stated_triangles(path: Path) -> int:
    """At least. It is known long before the file could be parsed."""
    data = path.read_bytes()
    if found := data.startswith(b"ply") and re.search(rb"element face (\d+)", data[: 2**16]):
        return int(found[1])
    if len(data) == 84 + 50 * (count := int.from_bytes(data[80:84], "little")):
        return count
    return data.count(b"\nf ") + data.count(b"endfacet")


def _part(path: Path, mesh: Any) -> Part:
    """STL is for printers, whose z is up already."""
    visual, is_stl = mesh.visual, path.suffix.lower() == ".stl"
    if visual.kind == "face":
        mesh.unmerge_vertices()
    elif is_stl:
        mesh.merge_vertices()
    turn, triangles = np.eye(3) if is_stl else Y_UP_TO_Z_UP[:3, :3], np.asarray(mesh.faces)
    positions = np.asarray(mesh.vertices) @ turn.T
    has_normals = "vertex_normals" in mesh._cache  # trimesh needs SciPy to make its own quickly.
    normals = mesh.vertex_normals @ turn.T if has_normals else smooth_normals(positions, triangles)
    uv = getattr(visual, "uv", None)
    uv = np.asarray(uv) * (1, -1) + (0, 1) if uv is not None and len(uv) == len(positions) else None
    part = Part.plain(Shape(positions, unit(normals)), triangles, _material(path, visual, uv is not None), uv)
    if visual.kind in ("vertex", "face"):
        srgb = visual.vertex_colors if visual.kind == "vertex" else visual.face_colors.repeat(3, axis=0)
        colours = np.column_stack([decoded(np.asarray(srgb[:, :3], np.uint8)), np.ones(len(srgb))])
        part = replace(part, colours=colours, material=Material(two_sided=True))
    return creased(part)


def _material(path: Path, visual: Any, has_uv: bool) -> Material:
    material = getattr(visual, "material", None)
    if material is None or (material.image is not None and material.image.size == (2, 2)):  # trimesh's stand-in.
        return _UNPAINTED
    if material.image is not None and has_uv:
        return Material(maps={"colour": Map(texels(path, material.image))}, two_sided=True)
    return Material((*material.diffuse[:3] / 255, 1), two_sided=True)
