"""A model as one connected surface, in a sample of its poses.

Files split a vertex wherever its texture coordinates, colour, material or normal jump. Here those copies are one
vertex again, and each distinct copy is one of its wedges (Hoppe 1996).
"""

from typing import NamedTuple

import numpy as np

from arcolor.ar.stage.mesh import Model, Part, triangle_areas, unique_rows
from arcolor.arrays import Array

EVEN_POSES = 8
_EXTREME_POSES, _CANDIDATE_POSES, _WATCHED_EDGES = 4, 120, 4000
# Normals that differ by less than this share a wedge. At 0 degrees, every edge of a flat-shaded scan would be a
# seam. Much higher, and the chamfers of a machine part would be shaded as curves.
_CREASE = np.cos(np.radians(25))
# What a texture's slip along the surface counts for, beside an equal error across it.
_SLIP_WEIGHT = 0.25
# A vertex colour that is wrong by its whole range counts as a distance of this share of the model's size.
_COLOUR_WEIGHT = 0.01
# Positions are welded to this share of the model's size, which is a little coarser than the rounding of float32.
_WELDING_STEP = 2**-20
_ORDERING_CELLS = 64


class Mesh(NamedTuple):
    triangles: Array
    """Of welded vertices."""
    wedges: Array
    """For each corner, the vertex of the model that gives it its attributes."""


class Surface(NamedTuple):
    moments: Array
    poses: Array
    """(poses, welded vertices, 3)."""
    mesh: Mesh
    welded: Array
    """For each vertex of the model, as are the next two."""
    normals: Array
    """In the reference pose."""
    attributes: Array
    """Texture coordinates and colours, in units of length."""
    reference: int
    """The pose with the greatest area, since in some the model may be scaled to nothing."""
    size: float
    """The diagonal of its box in that pose."""


def sampled_surface(model: Model) -> Surface:
    moments, triangles = _sampled_moments(model), model.triangles()
    poses = np.array([model.shape(each).positions.astype(np.float32) for each in moments])
    areas = [triangle_areas(each, triangles[:: len(triangles) // 20_000 + 1]).sum() for each in poses]
    reference = int(np.argmax(areas))
    size = float(np.linalg.norm(np.ptp(poses[reference], axis=0)))
    # Two vertices are one only if they stay together, as the lips of a closed mouth do not.
    vertices, welded = unique_rows(np.rint(np.hstack(list(poses)) / (_WELDING_STEP * size)))
    order = _neighbours_together(poses[reference, vertices], size)
    vertices, welded = vertices[order], np.argsort(order)[welded]
    triangles = triangles[np.argsort(welded[triangles[:, 0]])]

    normals = model.shape(moments[reference]).normals
    by_part = np.split(poses[reference], model.firsts()[1:-1])
    attributes = np.vstack([_attributes(*each, size) for each in zip(model.parts, by_part, strict=True)])
    attributes = attributes[:, np.ptp(attributes, axis=0) > 0]
    wedges = _wedges(unique_rows(np.column_stack([welded, part_numbers(model), attributes]))[1], normals)
    corners = welded[triangles]
    is_whole = (corners != np.roll(corners, 1, axis=1)).all(axis=1)
    mesh = Mesh(corners[is_whole], wedges[triangles[is_whole]])
    return Surface(moments, poses[:, vertices], mesh, welded, normals, attributes, reference, size)


def part_numbers(model: Model) -> Array:
    """For each vertex."""
    return np.repeat(np.arange(len(model.parts)), np.diff(model.firsts()))


def _sampled_moments(model: Model) -> Array:
    """Evenly spaced ones, and those at which the model is stretched least like them, such as a blink."""
    if not model.animation:
        return model.moments(1)
    triangles, candidates = model.triangles(), model.moments(_CANDIDATE_POSES)
    ends = triangles[np.random.default_rng(0).integers(len(triangles), size=_WATCHED_EDGES), :2]
    vertices, ends = np.unique(ends, return_inverse=True)
    watched = model.animation.of_vertices(vertices)
    edges = np.diff([watched.shape(each).positions[ends.reshape(-1, 2)] for each in candidates], axis=2)
    lengths = np.linalg.norm(edges[:, :, 0], axis=2)
    chosen = list(range(0, _CANDIDATE_POSES, _CANDIDATE_POSES // EVEN_POSES))
    distances = np.min([np.linalg.norm(lengths - lengths[each], axis=1) for each in chosen], axis=0)
    for _ in range(_EXTREME_POSES):
        chosen.append(int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(lengths - lengths[chosen[-1]], axis=1))
    return np.asarray(candidates[np.unique(chosen)])


def _neighbours_together(positions: Array, size: float) -> Array:
    """An order for vertices, cell by cell of a grid. In a file's own order, most of the work would miss the cache."""
    return np.lexsort(np.floor(positions / size * _ORDERING_CELLS).T)


def _attributes(part: Part, positions: Array, size: float) -> Array:
    """Texture coordinates that no map reads are left at 0, and so make no seams."""
    uvs, area = np.zeros_like(part.uvs, float), triangle_areas(positions, part.triangles).sum()
    for pair in (slice(0, 2), slice(2, 4)):
        if any(each.transform[:, pair].any() for each in part.material.maps.values()):
            given = np.nan_to_num(part.uvs[:, pair], posinf=0, neginf=0)
            area_in_texture = triangle_areas(np.insert(given, 2, 0, axis=1), part.triangles).sum()
            # A palette's coordinates have next to no area, and would weigh without bound.
            uvs[:, pair] = given * _SLIP_WEIGHT * np.sqrt(area / max(area_in_texture, 0.25))
    return np.hstack([uvs, np.nan_to_num(part.colours).clip(0, 1) * _COLOUR_WEIGHT * size])


def _wedges(groups: Array, normals: Array) -> Array:
    """For each vertex, one of its group that has about the same normal."""
    wedges, left = np.arange(len(groups)), np.arange(len(groups))
    while len(left):
        _, firsts, group = np.unique(groups[left], return_index=True, return_inverse=True)
        leaders = left[firsts[group]]
        joins = (leaders == left) | ((normals[left] * normals[leaders]).sum(axis=1) > _CREASE)
        wedges[left[joins]] = leaders[joins]
        left = left[~joins]
    return wedges
