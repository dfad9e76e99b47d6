"""STL, through trimesh."""

import io
import logging
import re
from pathlib import Path
from typing import Any

import numpy as np
import trimesh

from arcolor.ar.stage.material import UNPAINTED
from arcolor.ar.stage.mesh import Model, Part, Shape, creased, smooth_normals
from arcolor.ar.stage.models.limits import check_triangles
from arcolor.errors import MediaError
from arcolor.media.files import decode_text


def read_stl(path: Path) -> Model:
    data = _plain(path.read_bytes())
    stated = int.from_bytes(data[80:84], "little")
    check_triangles(path, stated if len(data) == 84 + 50 * stated else data.count(b"endfacet"))
    is_text = data.lstrip()[:5].lower() == b"solid" and b"\0" not in data[:512]
    if b"endsolid" not in data[-1024:].lower() if is_text else len(data) < 84 + 50 * stated:
        raise MediaError(f"{path} is cut short.")
    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    try:
        scene = trimesh.load_scene(io.BytesIO(data), "stl", process=False, allow_remote=False)
        meshes = [mesh for mesh in scene.geometry.values() if len(getattr(mesh, "faces", ()))]
        check_triangles(path, sum(len(mesh.faces) for mesh in meshes))
        return Model([_part(mesh) for mesh in meshes])
    except (MediaError, MemoryError):
        raise
    except ImportError as error:  # trimesh looks for a module to guess the encoding of what it cannot read.
        raise MediaError(f"{path} is damaged or cut short, or is text in another encoding than UTF-8.") from error
    except Exception as error:  # trimesh lets through whatever its parsers meet.
        raise MediaError(f"{path} is damaged ({error}).") from error


def _plain(data: bytes) -> bytes:
    """Text becomes ASCII, without the names of its solids, which trimesh would search for keywords."""
    if len(data) == 84 + 50 * int.from_bytes(data[80:84], "little"):
        return data
    start = decode_text(data[:512])
    if not start.lstrip().lower().startswith("solid") or "\0" in start:
        return data
    # Some programs write no line ends at all, so a name also ends where the facets begin.
    text = re.sub(r"(?im)^[ \t]*(solid|endsolid)\b.*?(?=\s+facet\s+normal\s+[-+.\d]|$)", r"\1", decode_text(data))
    return text.encode("ascii", "replace")


def _part(mesh: Any) -> Part:
    mesh.merge_vertices()
    positions, triangles = np.asarray(mesh.vertices), np.asarray(mesh.faces)
    return creased(Part.plain(Shape(positions, smooth_normals(positions, triangles)), triangles, UNPAINTED))
