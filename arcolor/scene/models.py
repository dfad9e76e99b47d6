"""Loads glTF, GLB and OBJ files, with their base colours."""

import logging
from pathlib import Path
from typing import Any

import numpy as np
import trimesh

from arcolor.errors import MediaError
from arcolor.media.files import check_readable
from arcolor.media.picture import Array
from arcolor.scene.mesh import Part, stood_up

_SUFFIXES = (".gltf", ".glb", ".obj")
_Y_UP_TO_Z_UP = np.array([[1, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])
_LARGEST_TEXTURE = 2048
_CREASE = np.cos(np.radians(40))
_PLAIN = 0.6  # The colour of what has none.


def load_model(path: Path) -> list[Part]:
    check_readable(path)
    if path.suffix.lower() not in _SUFFIXES:
        raise MediaError(f"{path} must end in one of {', '.join(_SUFFIXES)}.")
    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    try:
        scene = trimesh.load_scene(path, process=False)
        placed = [(scene.geometry[name], matrix) for matrix, name in map(scene.graph.get, scene.graph.nodes_geometry)]
        parts = [_part(mesh, matrix) for mesh, matrix in placed if len(getattr(mesh, "faces", ()))]
    except FileNotFoundError as error:
        raise MediaError(f"{path} needs a file that is missing: {error.filename or error}.") from error
    except Exception as error:  # trimesh lets through whatever its parsers meet.
        raise MediaError(f"{path} is damaged, or uses an extension that cannot be read ({error}).") from error
    parts = [part for part in parts if np.isfinite(part.positions).all() and np.ptp(part.positions, axis=0).any()]
    if not parts:
        raise MediaError(f"{path} holds no triangles that can be read. If it is compressed, export it without that.")
    return stood_up([_creased(part) for part in parts])


def _part(mesh: Any, matrix: Array) -> Part:
    matrix = _Y_UP_TO_Z_UP @ matrix
    normals = mesh.vertex_normals @ np.linalg.pinv(matrix[:3, :3])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
    triangles = np.asarray(mesh.faces)[:, :: -1 if np.linalg.det(matrix) < 0 else 1]
    colour, image = _paint(mesh.visual)
    uv, count = getattr(mesh.visual, "uv", None), len(normals)
    texture = None
    if image is not None and uv is not None and len(uv) == count:
        image = image.convert("RGBA")
        image.thumbnail((_LARGEST_TEXTURE, _LARGEST_TEXTURE))
        if getattr(mesh.visual.material, "alphaMode", None) not in ("MASK", "BLEND"):
            image.putalpha(255)
        texture = np.asarray(image)
    uv = np.asarray(uv) * (1, -1) + (0, 1) if texture is not None else np.zeros((count, 2))
    positions = mesh.vertices @ matrix[:3, :3].T + matrix[:3, 3]
    return Part(np.asarray(positions), normals, triangles, np.ones((count, 3)) * colour, uv, texture)


def _creased(part: Part) -> Part:
    """A file with no normals gets smooth ones, even at a cube's corners. There, each face takes its own."""
    corners = part.positions[part.triangles]
    faces = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    faces /= np.maximum(np.linalg.norm(faces, axis=1, keepdims=True), 1e-30)
    agreement = np.abs(np.einsum("fck,fk->fc", part.normals[part.triangles], faces))
    sharp = np.logical_and(agreement < _CREASE, faces.any(axis=1, keepdims=True))
    sources, triangles = np.append(np.arange(len(part.positions)), part.triangles[sharp]), part.triangles.copy()
    triangles[sharp] = np.arange(len(part.positions), len(sources))
    normals = np.concatenate([part.normals, faces[sharp.nonzero()[0]]])
    return Part(part.positions[sources], normals, triangles, part.colours[sources], part.uv[sources], part.texture)


def _paint(visual: Any) -> tuple[Array | float, Any]:
    """A linear colour, or one for each vertex; and an image or None."""
    if visual.kind in ("vertex", "face"):
        return visual.vertex_colors[:, :3] / 255, None
    material = getattr(visual, "material", None)
    if isinstance(material, trimesh.visual.material.PBRMaterial):
        factor = material.baseColorFactor
        return 1.0 if factor is None else factor[:3] / 255, material.baseColorTexture
    if material is None or (material.image is not None and material.image.size == (2, 2)):  # trimesh's stand-in.
        return _PLAIN, None
    return (material.diffuse[:3] / 255, None) if material.image is None else (1.0, material.image)
