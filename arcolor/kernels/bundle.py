"""The residuals of bundle adjustment, their Jacobian, and the Schur complement (Triggs et al. 2000, section 6.1).

The first arguments of the first two kernels describe the problem:

- `optics` is the lens's logarithmic zoom and its radial stretch, which turn a nominal ray into a true one.
- `rotations` and `positions` take the world to each keyframe.
- `points` is each point's nominal x and y in its host keyframe, and its inverse depth there. `hosts` names those.
- `observed`, `keyframes` and `nominal` are each observation's point, keyframe and nominal ray.
- `precision` is 1 over the sigma of a ray's x and y.
"""

import numpy as np
from scipy import sparse

from arcolor.arrays import Array
from arcolor.kernels.dispatch import kernel
from arcolor.kernels.projection import by_pose, projected

COLUMNS = 14  # An observation depends on the lens, which has two parameters, on its keyframe, and on its point's host.


@kernel
def reprojection_residuals(
    optics: Array,
    rotations: Array,
    positions: Array,
    points: Array,
    hosts: Array,
    observed: Array,
    keyframes: Array,
    nominal: Array,
    precision: float,
    /,
) -> Array:
    """Returns each observation's residual in sigmas, as (observations, 2)."""
    _, in_camera = _in_camera(optics, rotations, positions, points[observed], hosts[observed], keyframes)
    return np.asarray(precision * (projected(in_camera)[0] - _rays(optics, nominal)[:, :2]))


@kernel
def reprojection_jacobian(
    optics: Array,
    rotations: Array,
    positions: Array,
    points: Array,
    hosts: Array,
    observed: Array,
    keyframes: Array,
    nominal: Array,
    precision: float,
    /,
) -> Array:
    """Returns the residuals' derivatives as (observations, 2, 15): by the `COLUMNS`, and last by the inverse depth."""
    points, hosts = points[observed], hosts[observed]
    baselines, in_camera = _in_camera(optics, rotations, positions, points, hosts, keyframes)
    places, by_point = projected(in_camera)
    by_host_ray = by_point @ rotations[keyframes] @ rotations[hosts].transpose(0, 2, 1)
    host_rays, flat = _rays(optics, points[:, :2]), by_host_ray[..., :2]
    host_bend, bend = (each * (each * each).sum(axis=1, keepdims=True) for each in (points[:, :2], nominal))
    by_zoom = places - np.einsum("nij,nj->ni", flat, host_rays[:, :2])
    by_stretch = (np.einsum("nij,nj->ni", flat, host_bend) - bend) / np.exp(optics[0])
    by_keyframe, by_host = by_pose(by_point, in_camera, points[:, 2]), -by_pose(by_host_ray, host_rays, points[:, 2])
    by_depth = np.einsum("nij,nj->ni", by_point, baselines)
    columns = by_zoom[..., None], by_stretch[..., None], by_keyframe, by_host, by_depth[..., None]
    return np.asarray(precision * np.concatenate(columns, axis=2))


@kernel
def eliminate_depths(
    variances: Array, gradient: Array, size: int, jacobian: Array, residuals: Array, observed: Array, columns: Array, /
) -> tuple[Array, Array, Array]:
    """Returns the cameras' normal equations with the inverse depths eliminated, and their diagonal before that.

    `variances` is 1 over each inverse depth's damped diagonal entry, and `gradient` is its entry of J'r. `columns` has
    each observation's indices among `size` parameters. An index of `size` stands for a parameter that is held.
    """
    rows = 2 * len(observed)
    indices = columns.repeat(2, axis=0).ravel(), np.arange(rows + 1) * COLUMNS
    by_cameras = sparse.csr_array((jacobian[..., :COLUMNS].ravel(), *indices), (rows, size + 1))
    indices = observed.repeat(2), np.arange(rows + 1)
    by_depths = sparse.csr_array((jacobian[..., COLUMNS].ravel(), *indices), (rows, len(variances)))
    transposed = by_cameras.T.tocsr()[:size]
    cameras, coupling = (transposed @ by_cameras).toarray()[:, :size], transposed @ by_depths
    scaled = coupling @ sparse.diags_array(variances)
    reduced = cameras - (scaled @ coupling.T).toarray()
    return reduced, transposed @ residuals.ravel() - scaled @ gradient, cameras.diagonal().copy()


def _rays(optics: Array, nominal: Array) -> Array:
    rays = np.ones((len(nominal), 3))
    rays[:, :2] = nominal * (1 + optics[1] * (nominal * nominal).sum(axis=1, keepdims=True)) / np.exp(optics[0])
    return rays


def _in_camera(
    optics: Array, rotations: Array, positions: Array, points: Array, hosts: Array, keyframes: Array
) -> tuple[Array, Array]:
    """Returns each host's centre in the keyframe's coordinates, and each point there times its inverse depth."""
    relative = rotations[keyframes] @ rotations[hosts].transpose(0, 2, 1)
    baselines = positions[keyframes] - np.einsum("nij,nj->ni", relative, positions[hosts])
    return baselines, np.einsum("nij,nj->ni", relative, _rays(optics, points[:, :2])) + points[:, 2:] * baselines
