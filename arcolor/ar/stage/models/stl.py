"""STL and PLY, through trimesh."""

import io
import logging
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import trimesh

from arcolor.ar.stage.material import UNPAINTED, Map, Material
from arcolor.ar.stage.mesh import Y_UP_TO_Z_UP, Model, Part, Shape, creased, smooth_normals
from arcolor.ar.stage.models.limits import check_triangles
from arcolor.ar.stage.models.polygons import triangulated
from arcolor.ar.stage.models.references import References
from arcolor.ar.stage.models.textures import TextureFiles
from arcolor.arrays import Array, unit
from arcolor.errors import MediaError
from arcolor.media.colour.curves import decoded
from arcolor.media.files import decode_text

_LONGEST_HEADER = 2**16  # Bytes.


def read_stl_or_ply(path: Path) -> Model:
    references, warnings, suffix = References(path), list[str](), path.suffix.lower()
    data, comments = (_plain_stl if suffix == ".stl" else _plain_ply)(path.read_bytes())
    check_triangles(path, _stated_triangles(data))
    if _is_cut_short(data, suffix):
        raise MediaError(f"{path} is cut short.")
    texture = None
    if named := re.search(r"^comment TextureFile (.+)", comments, re.MULTILINE | re.IGNORECASE):
        texture = TextureFiles(path, references, warnings).read(named[1].strip())
    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    try:
        scene = trimesh.load_scene(io.BytesIO(data), suffix[1:], process=False, allow_remote=False, skip_materials=True)
        meshes = [mesh for mesh in scene.geometry.values() if len(getattr(mesh, "faces", ()))]
        check_triangles(path, sum(len(mesh.faces) for mesh in meshes))
        return Model([_part(path, mesh, texture) for mesh in meshes], files=references.found, warnings=warnings)
    except (MediaError, MemoryError):
        raise
    except ImportError as error:  # trimesh looks for a module to guess the encoding of what it cannot read.
        raise MediaError(f"{path} is damaged or cut short, or is text in another encoding than UTF-8.") from error
    except Exception as error:  # trimesh lets through whatever its parsers meet.
        if "unexpected length" in str(error):  # It takes every face of a binary PLY to be as long as the first.
            raise MediaError(
                f"{path} is cut short, or is a binary PLY that mixes triangles with other polygons, which is not "
                "supported. Export it triangulated, or as ASCII."
            ) from error
        raise MediaError(f"{path} is damaged ({error}).") from error


def _plain_stl(data: bytes) -> tuple[bytes, str]:
    """Text becomes ASCII, without the names of its solids, which trimesh would search for keywords."""
    if len(data) == 84 + 50 * int.from_bytes(data[80:84], "little"):
        return data, ""
    start = decode_text(data[:512])
    if not start.lstrip().lower().startswith("solid") or "\0" in start:
        return data, ""
    # Some programs write no line ends at all, so a name also ends where the facets begin.
    text = re.sub(r"(?im)^[ \t]*(solid|endsolid)\b.*?(?=\s+facet\s+normal\s+[-+.\d]|$)", r"\1", decode_text(data))
    return text.encode("ascii", "replace"), ""


def _plain_ply(data: bytes) -> tuple[bytes, str]:
    """With an ASCII header that has the usual names for colours and no comments. Those are returned apart."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):  # UTF-16, and so text throughout.
        data = decode_text(data).encode()
    if not (end := re.search(rb"[\r\n]end_header[ \t]*", data[:_LONGEST_HEADER])):
        return data, ""
    header, body = decode_text(data[: end.start()]), data[end.end() :]
    lines = [each.strip() for each in header.splitlines() if each.strip()]
    comments = [each for each in lines if each.split()[0] in ("comment", "obj_info")]
    kept = "\n".join(each for each in lines if each not in comments)
    if not re.search(r"\sred$", kept, re.MULTILINE):
        kept = re.sub(r"\bdiffuse_(red|green|blue)\b", r"\1", kept)
    # A binary body may itself begin with a line end's byte, so only the header's own kind is taken off.
    line_end = b"\r\n" if b"\r\n" in data[: end.end()] else body[:1]
    body = decode_text(body).strip().encode() + b"\n" if "format ascii" in kept else body.removeprefix(line_end)
    return f"{kept}\nend_header\n".encode("ascii", "replace") + body, "\n".join(comments)


def _is_cut_short(data: bytes, suffix: str) -> bool:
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


def _stated_triangles(data: bytes) -> int:
    """At least. It is known long before the file could be parsed."""
    if found := data.startswith(b"ply") and re.search(rb"element face (\d+)", data[:_LONGEST_HEADER]):
        return int(found[1])
    if len(data) == 84 + 50 * (count := int.from_bytes(data[80:84], "little")):
        return count
    return data.count(b"endfacet")


def _part(path: Path, mesh: Any, texture: Array | None) -> Part:
    """STL is for printers, whose z is up already."""
    is_stl = path.suffix.lower() == ".stl"
    if not is_stl:
        _cut_polygons_again(mesh)
    visual = mesh.visual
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
    material = UNPAINTED
    if texture is not None and uv is not None:
        material = Material(maps={"colour": Map(texture)}, two_sided=True)
    part = Part.plain(Shape(positions, unit(normals)), triangles, material, uv)
    if visual.kind in ("vertex", "face"):
        srgb = visual.vertex_colors if visual.kind == "vertex" else visual.face_colors.repeat(3, axis=0)
        colours = np.column_stack([decoded(np.asarray(srgb[:, :3], np.uint8)), np.ones(len(srgb))])
        part = replace(part, colours=colours, material=Material(two_sided=True))
    return creased(part)


def _cut_polygons_again(mesh: Any) -> None:
    """trimesh cuts a PLY file's polygons as fans, which is wrong for concave ones."""
    elements = mesh.metadata["_ply_raw"]
    if len(mesh.faces) == elements["face"]["length"] or len(mesh.vertices) != elements["vertex"]["length"]:
        return  # They were triangles, or trimesh has split vertices at a texture's seams and numbered them anew.
    faces, properties = elements["face"]["data"], elements["face"]["properties"]
    polygons = faces["vertex_indices" if "vertex_indices" in properties else "vertex_index"]
    if polygons.dtype.names:  # In a binary file, each is a count and a list.
        polygons = polygons["f1"]
    corners = np.concatenate(polygons).astype(int)
    triangles, owners = triangulated(mesh.vertices[corners], np.array([len(each) for each in polygons]))
    mesh.faces = corners[triangles]
    if "red" in properties:
        mesh.visual.face_colors = np.column_stack([faces[name] for name in ("red", "green", "blue")])[owners]
