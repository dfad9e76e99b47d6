"""What it costs to contract each edge: Huang, Chen and Chuang 2006, on the quadrics of Garland and Heckbert 1997.

Every term is an area times a squared distance, and a mean over the poses.
"""

from dataclasses import dataclass

import numpy as np

from arcolor.ar.stage.mesh import cross, face_normals, sums_by_index, triangle_areas
from arcolor.ar.stage.models.simplification.edges import Edges
from arcolor.ar.stage.models.simplification.surface import Mesh, Surface
from arcolor.arrays import Array, unit

# The paper's w. Higher, and joints take triangles that the rest of the outline needs more. At 0, a flat face that
# stretches unevenly loses the vertices that carry its texture along.
_DEFORMATION_WEIGHT = 0.001
# Flat faces cost nothing to contract, and would end as fans of slivers, which are lit badly at their vertices.
_LENGTH_WEIGHT = 1e-6
# For a border or a seam that strays sideways, and for a wedge that is dragged. Higher, and a model of many small
# pieces spends its budget on them. Lower, and holes widen and textures slip.
_BORDER_WEIGHT, _SEAM_WEIGHT, _DRAG_WEIGHT = 0.5, 0.1, 0.01
_CHUNK = 512  # Edges at a time, so that the rows that are gathered stay in the cache.
_ROWS, _COLUMNS = np.triu_indices(4)  # A quadric is symmetric, so ten of its numbers are kept.


@dataclass(frozen=True, eq=False)
class Quadrics:
    """Both arrays are (vertices, poses, 10). A quadric's error at a point is the dot product of their rows."""

    coefficients: Array
    monomials: Array

    @classmethod
    def of(cls, surface: Surface) -> "Quadrics":
        triangles, (poses, count, _) = surface.mesh.triangles, surface.poses.shape
        edges = Edges(surface.mesh)
        faces, sides = np.divmod(np.flatnonzero(edges.is_feature[edges.of_side]), 3)
        feature_ends = np.column_stack([triangles[faces, sides], triangles[faces, (sides + 1) % 3]])
        is_border = edges.triangle_counts[edges.of_side[3 * faces + sides]] == 1
        feature_weights = np.where(is_border, _BORDER_WEIGHT, _SEAM_WEIGHT)
        coefficients, monomials = np.zeros((count, poses, 10)), np.zeros((count, poses, 10))
        for pose, stored in enumerate(surface.poses):
            positions = stored.astype(float)
            normals = face_normals(positions, triangles)
            areas = np.linalg.norm(normals, axis=1) / 2
            coefficients[:, pose] = _plane_quadrics(positions, triangles, normals, areas / 3)
            # A plane that stands upright on a seam or a border keeps it where it is.
            along = positions[feature_ends[:, 1]] - positions[feature_ends[:, 0]]
            upright = cross(along, normals[faces])
            weights = feature_weights * np.square(along).sum(axis=1)
            coefficients[:, pose] += _plane_quadrics(positions, feature_ends, upright, weights)
            points = np.insert(positions, 3, 1, axis=1)
            monomials[:, pose] = points[:, _ROWS] * points[:, _COLUMNS] * np.where(_ROWS == _COLUMNS, 1, 2)
        return cls(coefficients, monomials)

    def errors(self, quadrics: Array, points: Array) -> Array:
        """Of the quadrics of some vertices, each at the place of another."""
        errors = np.empty(len(quadrics))
        for start in range(0, len(errors), _CHUNK):
            chunk = slice(start, start + _CHUNK)
            errors[chunk] = np.einsum("epk,epk->e", self.coefficients[quadrics[chunk]], self.monomials[points[chunk]])
        return np.asarray(np.maximum(errors, 0) / self.monomials.shape[1])

    def merge(self, sources: Array, targets: Array) -> None:
        np.add.at(self.coefficients, targets, self.coefficients[sources])


def contraction_costs(surface: Surface, mesh: Mesh, edges: Edges, quadrics: Quadrics) -> Array:
    positions, sources, targets = surface.poses[surface.reference], edges.sources, edges.targets
    vertices = np.flatnonzero(np.bincount(sources))
    own_errors = np.zeros(len(positions))
    own_errors[vertices] = quadrics.errors(vertices, vertices)
    costs = quadrics.errors(sources, targets) + own_errors[targets]

    fan_areas = np.bincount(mesh.triangles.ravel(), triangle_areas(positions, mesh.triangles).repeat(3))
    areas, steps = fan_areas[sources], positions.take(targets, axis=0) - positions.take(sources, axis=0)
    squared_lengths = np.einsum("ek,ek->e", steps, steps)
    costs += _DEFORMATION_WEIGHT * (areas + fan_areas[targets]) * _squared_length_changes(surface.poses, edges)
    costs += _LENGTH_WEIGHT * areas * squared_lengths
    costs += areas * _squared_attribute_errors(surface, mesh, edges, steps)

    # A vertex may slide along a seam. To leave one, or to move its end or a junction, drags the texture with it.
    features = edges.count_at_source(edges.is_feature)
    drags = (features > 0) & ~((features == 2) & edges.is_feature)
    costs[drags] += _DRAG_WEIGHT * (areas * squared_lengths)[drags]
    is_border = edges.triangle_counts == 1
    costs[(edges.count_at_source(is_border) > 0) & ~is_border] = np.inf
    return np.asarray(costs)


def _plane_quadrics(positions: Array, corners: Array, normals: Array, weights: Array) -> Array:
    """For each vertex, the sum over the planes that have it among their `corners`."""
    normals = unit(normals)
    planes = np.vstack([normals.T, -np.einsum("pk,pk->p", normals, positions[corners[:, 0]])])
    products = (planes[_ROWS] * planes[_COLUMNS] * weights).T
    return np.asarray(sum(sums_by_index(each, products, len(positions)) for each in corners.T))


def _squared_length_changes(poses: Array, edges: Edges) -> Array:
    """From each pose to the next."""
    if len(poses) == 1:
        return np.zeros(len(edges.sources))
    sources, targets = edges.sources[: edges.count], edges.targets[: edges.count]
    steps = (pose.take(targets, axis=0) - pose.take(sources, axis=0) for pose in poses)
    lengths = np.sqrt([np.einsum("ek,ek->e", each, each) for each in steps])
    return np.tile(np.square(np.diff(lengths, axis=0)).mean(axis=0), 2)


def _squared_attribute_errors(surface: Surface, mesh: Mesh, edges: Edges, steps: Array) -> Array:
    """How far the target's attributes are from what their slope around the source would have them be there."""
    attributes, columns = surface.attributes, surface.attributes.shape[1]
    if not columns:
        return np.zeros(len(steps))
    corners = surface.poses[surface.reference].take(mesh.triangles.T, axis=0)
    values, (first, second) = attributes.take(mesh.wedges, axis=0), corners[1:] - corners[0]
    normals = cross(first, second)
    areas, normals = np.linalg.norm(normals, axis=1), unit(normals)
    # The gradients of the second and third barycentric coordinates, and then of the attributes, times those areas.
    barycentric = np.stack([cross(second, normals), cross(normals, first)], axis=1)
    gradients = ((values[:, 1:] - values[:, :1]).transpose(0, 2, 1) @ barycentric).reshape(len(areas), -1)
    is_left = np.bincount(mesh.wedges.ravel()) > 0  # Only those are summed, or a late round would cost as an early one.
    rows, count = np.cumsum(is_left) - 1, int(is_left.sum())
    sums = np.sum(
        [sums_by_index(each, np.column_stack([areas, gradients]), count) for each in rows[mesh.wedges.T]], axis=0
    )
    slopes = (sums[:, 1:] / np.maximum(sums[:, :1], 1e-30)).reshape(count, columns, 3)
    errors = attributes.take(edges.target_wedges, axis=0) - attributes.take(edges.source_wedges, axis=0)
    errors -= np.einsum("eak,ek->ea", slopes.take(rows[edges.source_wedges], axis=0), steps)
    return np.asarray(np.einsum("ea,ea->e", errors, errors))
