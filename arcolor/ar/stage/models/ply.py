"""A PLY file's surface, with its colours or textures, as scanners and modelling programs write them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from arcolor.ar.stage.material import UNPAINTED, Map, Material
from arcolor.ar.stage.mesh import Model, Part, Shape, creased, smooth_normals, unique_rows
from arcolor.ar.stage.models import ply_format
from arcolor.ar.stage.models.limits import check_triangles
from arcolor.ar.stage.models.ply_format import Column, Element
from arcolor.ar.stage.models.polygons import triangulated
from arcolor.ar.stage.models.references import References
from arcolor.ar.stage.models.textures import TextureFiles
from arcolor.arrays import Array, unit
from arcolor.errors import MediaError
from arcolor.media.colour.curves import decoded

Columns = Mapping[str, Column]

_COLOURS = "red green blue", "diffuse_red diffuse_green diffuse_blue", "r g b"
_UVS = "s t", "u v", "texture_u texture_v", "texture_s texture_t"
_OF_SPLATS = {"f_dc_0", "packed_position"}


def read_ply(path: Path) -> tuple[Model, str]:
    """Returns the model in the file's own axes, and which of them is up."""
    references, warnings = References(path), list[str]()
    try:
        header, body = ply_format.split(path.read_bytes())
        _check_surface(path, header.elements)
        files = TextureFiles(path, references, warnings)
        names = [found[1] for each in header.comments if (found := re.match(r"(?i)TextureFile\s+(.+)", each))]
        parts = _parts(path, header.elements, ply_format.columns_of(header, body), [files.read(each) for each in names])
    except EOFError as error:
        raise MediaError(f"{path} is cut short.") from error
    except (ValueError, LookupError, OverflowError) as error:
        raise MediaError(f"{path} is damaged ({error}).") from error
    is_blenders = any(re.match("Created (by|in) Blender", each) for each in header.comments)
    return Model(parts, files=references.found, warnings=warnings), "z" if is_blenders else "y"


def _check_surface(path: Path, elements: Mapping[str, Element]) -> None:
    if "face" in elements and elements["face"].rows:
        return check_triangles(path, elements["face"].rows)
    has_splats = any(each.name in _OF_SPLATS for element in elements.values() for each in element.properties)
    content = "Gaussian splats" if has_splats else "points"
    raise MediaError(f"{path} holds no triangles, but only {content}. Export it as a mesh.")


def _parts(
    path: Path, elements: Mapping[str, Element], columns: Mapping[str, Columns], textures: Sequence[Array | None]
) -> list[Part]:
    """Returns a part for each texture. A face's texnumber counts along those."""
    vertices, faces = columns["vertex"], columns["face"]
    polygons, positions = faces.get("vertex_indices") or faces["vertex_index"], _table(vertices, ["x y z"])
    indices = polygons.values.astype(int)
    if positions is None or not ((indices >= 0) & (indices < len(positions))).all():
        raise ValueError("a face refers to a vertex that is not there")
    check_triangles(path, int(np.maximum(polygons.sizes - 2, 0).sum()))
    triangles, owners = triangulated(positions[indices], polygons.sizes)
    normals = _table(vertices, ["nx ny nz"])
    normals = unit(normals) if normals is not None and normals.any() else smooth_normals(positions, indices[triangles])

    # These two have a row for each corner of each face.
    colours, uvs = np.ones((len(indices), 4)), _corner_uvs(vertices, faces, polygons)
    of_faces, of_vertices = (_colours(elements[name], columns[name]) for name in ("face", "vertex"))
    if of_vertices is not None:
        colours[:, :3] = of_vertices[indices]
    elif of_faces is not None:
        colours[:, :3] = of_faces.repeat(polygons.sizes, axis=0)
    plain = UNPAINTED if of_vertices is None and of_faces is None else Material(two_sided=True)

    numbers = faces["texnumber"].values.astype(int)[owners] if "texnumber" in faces else np.zeros(len(owners), int)
    parts = []
    for number in np.unique(numbers):
        corners = triangles[numbers == number].ravel()
        texture = textures[number] if uvs is not None and 0 <= number < len(textures) else None
        # Scanners write the vertices' colours as well as a texture, and the two would multiply.
        paint = colours[corners] if texture is None or uvs is None else uvs[corners]
        firsts, renumbered = unique_rows(np.column_stack([indices[corners], paint]))
        shape = Shape(positions[indices[corners[firsts]]], normals[indices[corners[firsts]]])
        if texture is None:
            part = replace(Part.plain(shape, renumbered.reshape(-1, 3), plain), colours=paint[firsts])
        else:
            material = Material(maps={"colour": Map(texture)}, two_sided=True)
            part = Part.plain(shape, renumbered.reshape(-1, 3), material, paint[firsts] * (1, -1) + (0, 1))
        parts.append(creased(part))
    return parts


def _table(columns: Columns, spellings: Sequence[str]) -> Array | None:
    """Returns the properties side by side, by the first of those lists of names that the element has."""
    names = next((each.split() for each in spellings if set(each.split()) <= columns.keys()), None)
    return None if names is None else np.column_stack([columns[name].values for name in names])


def _corner_uvs(vertices: Columns, faces: Columns, polygons: Column) -> Array | None:
    if listed := faces.get("texcoord"):
        is_listed = listed.sizes == 2 * polygons.sizes  # A face with no texture may have an empty list.
        uvs = np.zeros((len(polygons.values), 2))
        uvs[is_listed.repeat(polygons.sizes)] = listed.values[is_listed.repeat(listed.sizes)].reshape(-1, 2)
        return uvs
    of_vertices = _table(vertices, _UVS)
    return None if of_vertices is None else of_vertices[polygons.values.astype(int)]


def _colours(element: Element, columns: Columns) -> Array | None:
    """Returns linear colours from sRGB ones. Whatever their type, they may go up to 1, to 255 or to 65535."""
    if (srgb := _table(columns, _COLOURS)) is None:
        return None
    srgb, kind = np.nan_to_num(srgb), next(each.kind for each in element.properties if re.search("red$|^r$", each.name))
    top = 65535 if srgb.max() > 1000 else 1 if kind.kind == "f" and srgb.max() <= 2 else 255
    return decoded((srgb * (255 / top)).round().clip(0, 255).astype(np.uint8))
