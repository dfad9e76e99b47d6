"""Splits the large triangles of a still model, which is lit at its vertices."""

from dataclasses import replace

import numpy as np

from arcolor.ar.stage.mesh import Model, Part, triangle_areas
from arcolor.arrays import unit

# A model is split into about this many triangles. With fewer, light that is found at vertices shows their facets. More
# slow the start.
_FEW = 8_000
# This is in object radii. Along a longer edge, a soft shadow could fall between the ends.
_LONGEST_EDGE = 0.45


def refined(model: Model) -> Model:
    positions, triangles = model.shape().positions, model.triangles()
    if len(triangles) > 2 * _FEW:
        return model
    # Slivers split into many more triangles than their area suggests.
    lengths = np.linalg.norm(np.diff(positions[triangles], axis=1), axis=2).max(axis=1)
    longest = np.sqrt(max(10 * triangle_areas(positions, triangles).sum(), np.square(lengths).sum() / 2) / _FEW)
    return replace(model, parts=[subdivided(part, longest) for part in model.parts])


def evenly_meshed(model: Model) -> Model:
    """With no edge too long for a soft shadow to be lit at its ends. A detailed model has few such edges to split."""
    if len(model.triangles()) > 2 * _FEW:
        return model
    return replace(model, parts=[subdivided(part, _LONGEST_EDGE) for part in model.parts])


def subdivided(part: Part, longest: float) -> Part:
    """Until no edge exceeds `longest`. Edges are halved, so neighbours split alike."""
    given = () if part.tangents is None else (part.tangents,)
    rows, triangles = np.hstack([part.positions, part.normals, part.colours, part.uvs, *given]), part.triangles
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
    positions, normals, colours, uvs, tangents = np.hsplit(rows, [3, 6, 10, 14])
    paint = colours, uvs, part.material
    return Part(positions, unit(normals), np.concatenate(done), *paint, tangents=tangents if given else None)
