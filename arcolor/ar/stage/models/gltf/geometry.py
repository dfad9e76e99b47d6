"""The vertices and triangles of one glTF primitive."""

from typing import NamedTuple

import numpy as np

from arcolor.ar.stage.mesh import face_normals, smooth_normals, unique_rows
from arcolor.ar.stage.models.gltf.animation import normal_matrix, trs_matrices
from arcolor.ar.stage.models.gltf.extensions import DRACO
from arcolor.ar.stage.models.gltf.file import AT_REST, GltfFile, Json
from arcolor.arrays import Array, unit

_TRIANGLES, _STRIP, _FAN = 4, 5, 6  # A primitive's modes. Those below are points and lines.


class Geometry(NamedTuple):
    attributes: dict[str, Array]
    """By glTF's names. POSITION and NORMAL are always there."""
    targets: Array
    """(targets, 2, vertices, 3): changes of position and of normal."""
    triangles: Array

    def of_vertices(self, vertices: Array, triangles: Array) -> "Geometry":
        """`triangles` are indices into `vertices`."""
        attributes = {name: values[vertices] for name, values in self.attributes.items()}
        return Geometry(attributes, self.targets[:, :, vertices], triangles.reshape(-1, 3))


def is_surface(primitive: Json) -> bool:
    return primitive.get("mode", _TRIANGLES) >= _TRIANGLES and "POSITION" in primitive["attributes"]


def triangle_count(document: Json, primitive: Json) -> int:
    corners: int = document["accessors"][primitive.get("indices", primitive["attributes"]["POSITION"])]["count"]
    return corners // 3 if primitive.get("mode", _TRIANGLES) == _TRIANGLES else max(corners - 2, 0)


def read_geometry(file: GltfFile, primitive: Json) -> Geometry:
    draco = primitive.get("extensions", {}).get(DRACO)
    stored, triangles = _decompressed(file, draco) if draco else ({}, None)
    attributes = {name: file.array(index, stored.get(name)) for name, index in primitive["attributes"].items()}
    count, given_targets = len(attributes["POSITION"]), primitive.get("targets", ())
    if triangles is None:
        triangles = _triangles(file, primitive, count)
    if triangles.max(initial=-1) >= count or any(len(each) != count for each in attributes.values()):
        raise ValueError("a triangle refers to a vertex that is not there")
    targets = np.zeros((len(given_targets), 2, count, 3), np.float32)
    for target, given in zip(targets, given_targets, strict=True):
        for changes, name in zip(target, ("POSITION", "NORMAL"), strict=True):
            if name in given:
                changes[:] = file.array(given[name])

    geometry, is_flat = Geometry(attributes, targets, triangles), "NORMAL" not in attributes
    if is_flat:
        geometry = geometry.of_vertices(triangles.ravel(), np.arange(triangles.size))
        normals = face_normals(geometry.attributes["POSITION"].astype(float), geometry.triangles)
        geometry.attributes["NORMAL"] = unit(normals).repeat(3, axis=0)
    else:  # Primitives often share one array of all the vertices.
        geometry = geometry.of_vertices(*np.unique(triangles, return_inverse=True))
    if len(triangles):
        _add_target_normals(geometry, is_flat=is_flat)
    return geometry


def instanced(file: GltfFile, geometry: Geometry, instancing: Json) -> Geometry:
    """With a copy for each instance, in the space of their node."""
    given = {name.lower(): file.array(index) for name, index in instancing["attributes"].items()}
    copies, count = len(next(iter(given.values()))), len(geometry.attributes["POSITION"])
    matrices = trs_matrices(**{path: given.get(path, np.tile(rest, (copies, 1))) for path, rest in AT_REST.items()})
    linear, shift = matrices[:, :3, :3], matrices[:, None, :3, 3]
    for_normals = normal_matrix(linear)

    def copied(vectors: Array, by: Array, offset: Array | float = 0.0) -> Array:
        return np.asarray(vectors @ by.transpose(0, 2, 1) + offset, np.float32).reshape(-1, 3)

    attributes = {name: np.tile(values, (copies, 1)) for name, values in geometry.attributes.items()}
    attributes["POSITION"] = copied(geometry.attributes["POSITION"], linear, shift)
    attributes["NORMAL"] = copied(geometry.attributes["NORMAL"], for_normals)
    targets = [[copied(positions, linear), copied(normals, for_normals)] for positions, normals in geometry.targets]
    is_mirrored = np.linalg.det(linear)[:, None, None] < 0
    if "TANGENT" in attributes:
        signs = attributes["TANGENT"][:, 3] * np.where(is_mirrored, -1, 1).repeat(count)
        attributes["TANGENT"] = np.column_stack([copied(geometry.attributes["TANGENT"][:, :3], linear), signs])
    triangles = np.where(is_mirrored, geometry.triangles[:, ::-1], geometry.triangles)
    triangles = triangles + count * np.arange(copies)[:, None, None]
    shape = len(targets), 2, copies * count, 3
    return Geometry(attributes, np.array(targets, np.float32).reshape(shape), triangles.reshape(-1, 3))


def _triangles(file: GltfFile, primitive: Json, count: int) -> Array:
    corners = file.array(primitive["indices"])[:, 0].astype(int) if "indices" in primitive else np.arange(count)
    mode, steps = primitive.get("mode", _TRIANGLES), np.arange(len(corners) - 2)
    if mode == _STRIP:  # Every other triangle is turned over, so that all of them wind alike.
        return corners[np.column_stack([steps, steps + 1 + steps % 2, steps + 2 - steps % 2])]
    if mode == _FAN:
        return corners[np.column_stack([steps + 1, steps + 2, np.zeros_like(steps)])]
    return corners[: len(corners) // 3 * 3].reshape(-1, 3)


def _decompressed(file: GltfFile, compression: Json) -> tuple[dict[str, Array], Array]:
    import DracoPy

    try:
        mesh = DracoPy.decode(bytes(file.view(compression["bufferView"])))
    except (DracoPy.FileTypeException, DracoPy.EncodingFailedException) as error:
        raise ValueError("Draco cannot decode a mesh") from error
    found = {
        name: mesh.get_attribute_by_unique_id(number)["data"] for name, number in compression["attributes"].items()
    }
    return found, np.asarray(mesh.faces, int).reshape(-1, 3)


def _add_target_normals(geometry: Geometry, *, is_flat: bool) -> None:
    """A morph target that brings no normals turns the file's own by as much as it turns the surface."""
    lacking = [target for target in geometry.targets if not target[1].any()]
    if not lacking:
        return
    positions, normals = (geometry.attributes[name].astype(float) for name in ("POSITION", "NORMAL"))
    vertices = welded = np.arange(len(positions))
    if not is_flat:  # Vertices that are split only at a texture's seam must go on sharing a normal.
        vertices, welded = unique_rows(np.hstack([positions, normals]))

    def of_surface(points: Array) -> Array:
        return smooth_normals(points[vertices], welded[geometry.triangles])[welded]

    at_rest = of_surface(positions)
    side = np.where((at_rest * normals).sum(axis=1, keepdims=True) < 0, -1, 1)
    for position_changes, normal_changes in lacking:
        normal_changes[:] = side * (of_surface(positions + position_changes) - at_rest)
