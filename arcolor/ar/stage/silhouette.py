"""Finds a mesh's silhouette for any eye without testing every edge, after Sander et al. 2000.

The edges between the faces that are drawn and those that are not bound all that the mesh covers on the screen: their
winding number about a pixel counts the faces over it. That holds for open borders and for several parts too.

Edges are sorted into clusters of much the same direction and place. For most eyes a cluster's faces all look towards
the eye or all away, so that none of its edges can be on the silhouette.
"""

from dataclasses import dataclass

import numpy as np

from arcolor.arrays import Array, unit

_CLUSTER = 32  # Edges, at most. Smaller clusters take longer to rule out, and larger ones are ruled out less often.
_PLACE_WEIGHT = 0.25  # Of an edge's place beside its faces' normals. An eye is usually four radii away or more.


@dataclass(frozen=True, eq=False)
class Silhouette:
    positions: Array
    ends: Array
    """(clusters, edges, 2), as is the next. The first face runs along the edge, and the second runs against it."""
    faces: Array
    planes: Array
    """For each face. The last stands for none, and is never drawn."""
    back_weights: Array
    """What each face counts for when it looks away: -1 if it is two-sided, since it then winds the other way."""
    cones: Array
    """For each cluster: its centre, its mean normal, how far any normal is from that, and the range of its planes."""

    @classmethod
    def of(cls, positions: Array, triangles: Array, is_two_sided: Array) -> "Silhouette":
        """Neighbouring triangles must share their vertices."""
        first, second, third = positions.astype(float)[triangles.T]
        normals = unit(np.cross(second - first, third - first))
        planes = np.vstack([np.column_stack([normals, -(normals * first).sum(axis=1)]), np.zeros(4)])
        ends, faces = _paired_edges(triangles, is_two_sided)
        features = np.hstack([*planes[faces.T, :3], _PLACE_WEIGHT * positions[ends[:, 0]]]).astype(np.float32)
        order, is_filler = _clustered(features)
        ends, faces = ends[order], faces[order]
        ends[is_filler, 1] = ends[is_filler, 0]  # An edge of no length adds nothing.
        cones = _cones(positions[ends[..., 0]].mean(axis=1), planes[faces.reshape(len(faces), -1)])
        cones[(faces == len(triangles)).any(axis=(1, 2)), 6] = np.inf  # An open border may be on it from any side.
        back_weights = np.append(-is_two_sided.astype(np.int8), np.int8(0))
        return cls(positions.astype(np.float32), ends.astype("i4"), faces.astype("i4"), planes, back_weights, cones)

    def undecided(self, eye: Array) -> Array:
        """Whether each cluster may have faces that look both ways."""
        to_eye, (spread, nearest, furthest) = eye - self.cones[:, :3], self.cones[:, 6:].T
        along, slack = np.einsum("ij,ij->i", to_eye, self.cones[:, 3:6]), spread * np.linalg.norm(to_eye, axis=1)
        return np.asarray((along - slack + nearest <= 1e-9) & (along + slack + furthest >= -1e-9))

    def edges(self, eye: Array, clusters: Array | None = None) -> tuple[Array, Array]:
        """The ends of those on the silhouette, and how many times each counts. By default, the undecided are tested."""
        clusters = self.undecided(eye) if clusters is None else clusters
        ends, faces = self.ends[clusters].reshape(-1, 2), self.faces[clusters].reshape(-1, 2)
        is_front = (self.planes.take(faces.ravel(), axis=0) @ np.append(eye, 1) > 0).reshape(-1, 2)
        weights = np.where(is_front, np.int8(1), self.back_weights.take(faces))
        counts = weights[:, 0] - weights[:, 1]
        found = np.flatnonzero((counts != 0) & (ends[:, 0] != ends[:, 1]))
        return ends[found], counts[found]


def _paired_edges(triangles: Array, is_two_sided: Array) -> tuple[Array, Array]:
    """Each side of a triangle is paired with one that runs against it, if there is one, or else with no face."""
    sides = np.column_stack([triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()]).astype(np.int64)
    owners = np.arange(len(sides)) // 3
    keys = (sides.min(axis=1) << 32 | sides.max(axis=1)) << 1 | is_two_sided[owners]
    keys = keys << 1 | (sides[:, 0] > sides[:, 1])
    order = np.argsort(keys)
    keys, sides, owners = keys[order], sides[order], owners[order]
    is_first = np.append((keys[:-1] % 2 == 0) & (keys[1:] == keys[:-1] + 1), False)
    others, is_kept = np.where(is_first, np.roll(owners, -1), len(triangles)), ~np.roll(is_first, 1)
    return sides[is_kept], np.column_stack([owners, others])[is_kept]


def _clustered(features: Array) -> tuple[Array, Array]:
    """(clusters, size) indices, by halving along the widest feature; and which of them merely fill the table up."""
    count, levels = len(features), max(int(np.ceil(np.log2(len(features) / _CLUSTER))), 0)
    order = np.arange(-(-count >> levels) << levels)[None]
    for _ in range(levels):
        widest = features[order[:, :: max(order.shape[1] // 16, 1)] % count].var(axis=1).argmax(axis=1)
        halves = features[order % count, widest[:, None]].argpartition(order.shape[1] // 2, axis=1)
        order = np.take_along_axis(order, halves, axis=1).reshape(2 * len(order), -1)
    return order % count, order >= count


def _cones(centres: Array, planes: Array) -> Array:
    normals = planes[..., :3]
    means, heights = normals.mean(axis=1), np.einsum("cfk,ck->cf", normals, centres) + planes[..., 3]
    spreads = np.linalg.norm(normals - means[:, None], axis=2).max(axis=1)
    return np.column_stack([centres, means, spreads, heights.min(axis=1), heights.max(axis=1)])
