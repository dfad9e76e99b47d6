"""Cuts polygons into triangles that keep their winding."""

import mapbox_earcut
import numpy as np

from arcolor.ar.stage.mesh import face_normals
from arcolor.arrays import Array, unit


def triangulated(corners: Array, sizes: Array) -> tuple[Array, Array]:
    """`corners` has the points of each polygon in turn, and `sizes` how many each has.

    Returns triangles, as indices into `corners`, and the polygon that each is a part of.
    """
    starts = np.cumsum(sizes) - sizes
    triangles, owners = [np.zeros((0, 3), int)], [np.zeros(0, int)]
    for size in np.unique(sizes[sizes >= 3]):
        polygons = np.flatnonzero(sizes == size)
        fan = np.array([(0, corner, corner + 1) for corner in range(1, size - 1)])
        fans = starts[polygons, None, None] + fan
        pieces = face_normals(corners, fans.reshape(-1, 3)).reshape(fans.shape)
        normals = pieces.sum(axis=1)
        # A fan covers its polygon exactly unless one of its triangles is turned over.
        is_fan = ~(np.einsum("ptk,pk->pt", pieces, normals) < 0).any(axis=1)
        triangles.append(fans[is_fan].reshape(-1, 3))
        owners.append(polygons[is_fan].repeat(len(fan)))
        for polygon, normal in zip(polygons[~is_fan], normals[~is_fan], strict=True):
            start = starts[polygon]
            triangles.append(start + _ear_clipped(corners[start : start + size], normal))
            owners.append(np.full(len(triangles[-1]), polygon))
    return np.concatenate(triangles), np.concatenate(owners)


def _ear_clipped(points: Array, normal: Array) -> Array:
    across = unit(np.cross(normal, np.eye(3)[np.abs(normal).argmin()]))
    in_plane = points @ np.column_stack([across, np.cross(unit(normal), across)])
    indices = mapbox_earcut.triangulate_float64(in_plane, np.array([len(points)], np.uint32))
    triangles = indices.astype(int).reshape(-1, 3)
    is_reversed = face_normals(points, triangles).sum(axis=0) @ normal < 0
    return triangles[:, ::-1] if is_reversed else triangles
