"""Brings a still model to about a number of triangles: more, to be lit at its vertices, or fewer, to cast shadows."""

from dataclasses import replace

import numpy as np

from arcolor.scene.mesh import Model, Part, face_normals, unit

_FEW, _MANY = 8_000, 30_000  # Triangles.
_LONGEST_EDGE = 0.45  # Object radii.


def refined(model: Model) -> Model:
    positions, triangles = model.shape().positions, model.triangles()
    if len(triangles) > 2 * _FEW:
        return model
    # Slivers split into many more triangles than their area suggests.
    lengths = np.linalg.norm(np.diff(positions[triangles], axis=1), axis=2).max(axis=1)
    longest = np.sqrt(max(10 * _area(model), np.square(lengths).sum() / 2) / _FEW)
    return replace(model, parts=[subdivided(part, longest) for part in model.parts])


def evenly_meshed(model: Model) -> Model:
    """With no edge too long for a soft shadow to be lit at its ends. A detailed model has few such edges to split."""
    if len(model.triangles()) > 2 * _FEW:
        return model
    return replace(model, parts=[subdivided(part, _LONGEST_EDGE) for part in model.parts])


def coarsened(model: Model) -> Model:
    """The same model, if it is small enough."""
    if len(model.triangles()) <= _MANY:
        return model
    parts = [_clustered(part, np.sqrt(2.5 * _area(model) / _MANY)) for part in model.parts]
    return Model([part for part in parts if len(part.triangles)] or model.parts)


def subdivided(part: Part, longest: float) -> Part:
    """Until no edge exceeds `longest`. Edges are halved, so neighbours split alike."""
    rows, triangles = np.hstack([part.positions, part.normals, part.colours, part.uvs]), part.triangles
    done = []
    while len(triangles):
        corners = rows[triangles, :3]
        lengths = np.linalg.norm(corners - np.roll(corners, -1, axis=1), axis=2)
        long = lengths.max(axis=1) > longest
        done.append(triangles[~long])
        a, b, c = np.take_along_axis(triangles[long], (lengths[long].argmax(axis=1)[:, None] + [0, 1, 2]) % 3, 1).T
        edges, which = np.unique(np.minimum(a, b).astype(np.int64) * len(rows) + np.maximum(a, b), return_inverse=True)
        middles, rows = len(rows) + which, np.vstack([rows, (rows[edges // len(rows)] + rows[edges % len(rows)]) / 2])
        triangles = np.hstack([[a, middles, c], [middles, b, c]]).T
    positions, normals, colours, uvs = np.hsplit(rows, [3, 6, 10])
    return Part(positions, unit(normals), np.concatenate(done), colours, uvs, part.material)


def _clustered(part: Part, spacing: float) -> Part:
    """The vertices in each cell of a grid become one: Rossignac and Borrel 1993."""
    cells = np.rint(part.positions / spacing).astype(np.int64) @ (1, 2**20, 2**40)
    _, kept, merged = np.unique(cells, return_index=True, return_inverse=True)
    triangles = merged[part.triangles]
    whole = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    return Part(
        part.positions[kept], part.normals[kept], triangles[whole], part.colours[kept], part.uvs[kept], part.material
    )


def _area(model: Model) -> float:
    return float(np.linalg.norm(face_normals(model.shape().positions, model.triangles()), axis=1).sum() / 2)
