"""How far one surface is from another. It shares no code with the simplifier."""

import numpy as np
import trimesh
from scipy.spatial import KDTree

from arcolor.ar.stage.mesh import Model
from arcolor.arrays import Array

_NEAREST_TRIANGLES = 24


def distances(first: Model, second: Model, seconds: float, samples: int) -> Array:
    """From random points of each to the other, as shares of the first one's diagonal."""
    one, other = (
        trimesh.Trimesh(each.shape(seconds).positions, each.triangles(each.span(seconds)), process=False)
        for each in (first, second)
    )
    return np.asarray(np.append(_one_way(one, other, samples), _one_way(other, one, samples)) / one.scale)


def worst_rms(first: Model, second: Model, moments: Array, samples: int) -> float:
    return max(float(np.sqrt(np.square(distances(first, second, each, samples)).mean())) for each in moments)


def _one_way(source: trimesh.Trimesh, target: trimesh.Trimesh, samples: int) -> Array:
    points = trimesh.sample.sample_surface(source, samples, seed=1)[0]
    # Long triangles are found by points all over them, as their centres may be far off.
    scattered, faces = trimesh.sample.sample_surface(target, max(200_000, 20 * samples), seed=2)[:2]
    faces = np.append(faces, np.arange(len(target.faces)))
    near = faces[KDTree(np.vstack([scattered, target.triangles_center])).query(points, _NEAREST_TRIANGLES)[1]]
    repeated = points.repeat(_NEAREST_TRIANGLES, axis=0)
    # trimesh takes very small triangles for degenerate ones, so the work is done on a larger copy.
    enlarged = 1e4 / source.scale
    with np.errstate(all="ignore"):
        closest = trimesh.triangles.closest_point(target.triangles[near.ravel()] * enlarged, repeated * enlarged)  # type: ignore[no-untyped-call]
    return np.asarray(np.nanmin(np.linalg.norm(closest / enlarged - repeated, axis=1).reshape(samples, -1), axis=1))
