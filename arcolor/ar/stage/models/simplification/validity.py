"""Which contractions of a batch would damage the mesh. No two of a batch's sources are neighbours."""

import numpy as np

from arcolor.ar.stage.mesh import cross, face_normals
from arcolor.ar.stage.models.simplification.edges import Edges, edge_keys
from arcolor.ar.stage.models.simplification.surface import Mesh, Surface
from arcolor.arrays import Array, unit

# The cosine of the most that one contraction may turn a triangle. Near 0, two in a row fold it over. Near 1, a
# wrinkled scan cannot be brought down to its budget.
_LEAST_COSINE = 0.3
_THINNEST = 0.01  # A triangle's height over its longest side. Thinner ones turn over with the least movement.
_NOT_CONTRACTED = -1


def _places_in_batch(edges: Edges, batch: Array, count: int) -> Array:
    """For each vertex."""
    places = np.full(count, _NOT_CONTRACTED)
    places[edges.sources[batch]] = np.arange(len(batch))
    return places


def pinches(edges: Edges, batch: Array, count: int, made_before: Array) -> tuple[Array, Array, Array]:
    """Whether each contraction would join the surface to itself, by making an edge that is there already.

    Also returns the edges that would be made, and which contraction makes each. `made_before` has those of earlier
    batches, which are not yet in `edges`.
    """
    places = _places_in_batch(edges, batch, count)[edges.sources]
    spokes = np.flatnonzero(places != _NOT_CONTRACTED)
    makers, neighbours = places[spokes], edges.targets[spokes]
    targets = edges.targets[batch[makers]]
    is_shared = edges.exist(targets, neighbours)
    # The link condition: the ends share no neighbours but the far corners of the edge's own triangles.
    is_pinched = np.bincount(makers, is_shared, len(batch)) > edges.triangle_counts[batch]

    is_new = ~is_shared & (neighbours != targets)
    made, makers = edge_keys(targets, neighbours)[is_new], makers[is_new]
    is_repeat = np.ones(len(made_before) + len(made), bool)
    is_repeat[np.unique(np.append(made_before, made), return_index=True)[1]] = False
    is_pinched[makers[is_repeat[len(made_before) :]]] = True
    return is_pinched, made, makers


def flips(surface: Surface, mesh: Mesh, edges: Edges, batch: Array) -> Array:
    """Whether each contraction would turn a triangle over, in any pose, or leave a sliver."""
    places = _places_in_batch(edges, batch, surface.poses.shape[1])[mesh.triangles]
    faces, corners = np.nonzero(places != _NOT_CONTRACTED)
    makers = places[faces, corners]
    targets = edges.targets[batch[makers]]
    survives = (mesh.triangles[faces] != targets[:, None]).all(axis=1)
    faces, corners, makers, targets = faces[survives], corners[survives], makers[survives], targets[survives]
    in_turn = (corners[:, None] + (0, 1, 2)) % 3  # From the corner that moves.
    before = mesh.triangles[faces[:, None], in_turn]
    after = np.column_stack([targets, before[:, 1:]])

    is_bad = np.zeros(len(faces), bool)
    for positions in surface.poses:
        source, second, third, target = positions.take([*before.T, targets], axis=0)
        far_side = third - second
        old, new = cross(far_side, source - second), cross(far_side, target - second)
        is_bad |= _dot(old, new) < _LEAST_COSINE * np.sqrt(_dot(old, old)) * np.sqrt(_dot(new, new))

    positions = surface.poses[surface.reference]
    is_bad |= _thickness(positions, after) < np.minimum(_THINNEST, _thickness(positions, before) / 2)
    normals = (face_normals(positions, each) for each in (before, after))
    is_bad |= turns_from_its_shading(surface.normals[mesh.wedges[faces]], *normals)
    return np.bincount(makers, is_bad, len(batch)) > 0


def turns_from_its_shading(shading: Array, before: Array, after: Array) -> Array:
    """Small turns add up, so a triangle must go on facing the way of the normals at its three corners."""
    old, new = (np.einsum("tck,tk->tc", shading, unit(each)) for each in (before, after))
    is_turned = new.min(axis=1) < np.minimum(old.min(axis=1), 0)
    return np.asarray(is_turned | (new.mean(axis=1) < np.minimum(old.mean(axis=1), _LEAST_COSINE)))


def _dot(first: Array, second: Array) -> Array:
    return np.asarray(np.einsum("tk,tk->t", first, second))


def _thickness(positions: Array, triangles: Array) -> Array:
    corners = positions.take(triangles.T, axis=0)
    longest_squared = np.max([_dot(side, side) for side in corners - np.roll(corners, 1, axis=0)], axis=0)
    return np.asarray(np.linalg.norm(face_normals(positions, triangles), axis=1) / np.maximum(longest_squared, 1e-30))
