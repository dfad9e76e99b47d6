"""Finds where the patches of one picture are in another, whatever the camera has done to its colours.

A homography carries them all, and each has a small offset of its own, for parallax and a rolling shutter. Lucas and
Kanade's steps find both, in the inverse compositional form of Baker and Matthews 2004. Each patch is compared without
its mean, slope and contrast.
"""

from typing import NamedTuple

import numpy as np

from arcolor.arrays import Array
from arcolor.kernels.dispatch import kernel
from arcolor.kernels.patches import LEAST_TEXTURE, PATCH, deviation_of, least_texture, read_patches, without_trend

_OFFSET_SIGMA = 0.35  # In pixels: how far a patch is expected to be from where the homography puts it.
_TERM_SIGMAS = np.array([0.03, 0.03, 0.1, 0.03, 0.03, 0.1, 0.01, 0.01])  # How far a step is expected to move each term.
_STEPS = 4  # An alignment that needs more steps on one level has usually lost its patches.
# In pixels. After a step shorter than the first, no further step is needed. One shorter than the second is not taken.
_NEARLY, _SETTLED = 0.5, 0.15
_CORRELATED_PIXELS = 8  # About this many pixels share their errors.


class _Template(NamedTuple):
    scale: float
    centres: Array
    textures: Array
    gradients: Array
    is_visible: Array


class _Comparison(NamedTuple):
    """What a picture shows where the patches are taken to be."""

    is_inside: Array
    is_visible: Array
    correlations: Array
    deviations: Array
    least: Array
    textures: Array


@kernel
def align_roughly(
    lightness: Array, scale: float, centres: Array, textures: Array, gradients: Array, is_visible: Array,
    homography: Array, /,
) -> Array:  # fmt: skip
    """Improves a homography on a coarse level, until it is good enough to start from on the next finer one.

    The patches are as `cut_patches` and `patch_centres` return them.
    """
    template, offsets = _Template(scale, centres, textures, gradients, is_visible), np.zeros_like(centres)
    for _ in range(_STEPS):
        seen = _compare(template, lightness, homography, offsets)
        homography, offsets, moved = _step(template, seen, homography, offsets)
        if moved < _NEARLY:
            break
    return homography


@kernel
def align_finely(
    lightness: Array, scale: float, centres: Array, textures: Array, gradients: Array, is_visible: Array,
    homography: Array, offsets: Array, /,
) -> tuple[Array, ...]:  # fmt: skip
    """Improves a homography, and the patches' (n, 2) offsets in pixels, and returns both.

    After those come five arrays about each patch at its final place: whether it is inside the picture; whether it is
    also hidden in neither; its correlation with the picture; the deviation of the picture's texture; and the deviation
    below which that would be flat.
    """
    template = _Template(scale, centres, textures, gradients, is_visible)
    seen = _compare(template, lightness, homography, offsets)
    for step in range(_STEPS - 1):
        next_homography, next_offsets, moved = _step(template, seen, homography, offsets)
        if moved < _SETTLED:
            break
        homography, offsets = next_homography, next_offsets
        seen = _compare(template, lightness, homography, offsets)
        if moved < _NEARLY and step:
            break
    return homography, offsets, *seen[:5]


def _compare(template: _Template, lightness: Array, homography: Array, offsets: Array) -> _Comparison:
    values, is_inside = read_patches(lightness, template.scale, template.centres, homography, offsets)
    is_hidden = np.isnan(values.sum(axis=1))
    values[is_hidden] = 0
    textures = without_trend(values)
    deviations = deviation_of(textures)
    covariances = np.einsum("ij,ij->i", textures, template.textures) / PATCH**2
    correlations = covariances / (deviations * deviation_of(template.textures))
    is_visible = is_inside & template.is_visible & ~is_hidden
    return _Comparison(is_inside, is_visible, correlations, deviations, least_texture(values), textures)


def _step(template: _Template, seen: _Comparison, homography: Array, offsets: Array) -> tuple[Array, Array, float]:
    """Takes one Gauss-Newton step. Returns the new homography and offsets, and the pixels by which they moved.

    The offsets have a Gaussian prior, and are eliminated from the normal equations by their Schur complement.
    """
    deviations = deviation_of(template.textures)
    residuals = seen.textures * (deviations / seen.deviations)[:, None] - template.textures
    variances = deviations**2 * 2 * (1.02 - seen.correlations) + LEAST_TEXTURE**2
    weights = (seen.is_visible * np.fmax(seen.correlations, 0) ** 2 / (_CORRELATED_PIXELS * variances))[:, None, None]
    # These are the normal equations for a shift of each patch by itself, with what its present offset explains.
    hessians = (template.gradients @ template.gradients.transpose(0, 2, 1)).astype(float) * weights
    gradients = template.gradients @ residuals[..., None] * weights - hessians @ offsets[..., None]
    covariances = _inverted(hessians + np.eye(2) / _OFFSET_SIGMA**2)
    jacobians = _jacobians(template.centres) * template.scale
    left, right = covariances @ jacobians / _OFFSET_SIGMA**2, hessians @ jacobians
    robust_weights = np.ones((len(residuals), 1, 1))
    for _ in range(2):  # The second time, Cauchy's weights leave out what moves by itself.
        weighted = (robust_weights * left).reshape(-1, 8).T
        normal = weighted @ right.reshape(-1, 8) + np.diag(_TERM_SIGMAS**-2)
        change = np.linalg.solve(normal, weighted @ gradients.ravel())
        new_offsets = covariances @ ((right @ change)[..., None] - gradients)
        robust_weights = 1 / (1 + np.square(new_offsets).sum(axis=1, keepdims=True) / (2 * _OFFSET_SIGMA) ** 2)
    new_offsets = new_offsets[..., 0].clip(-PATCH / 2, PATCH / 2)
    moved = max(np.abs(jacobians @ change).max(), np.abs(new_offsets - offsets).mean())
    return homography @ np.linalg.inv(np.eye(3) + np.append(change, 0).reshape(3, 3)), new_offsets, moved


def _jacobians(centres: Array) -> Array:
    """Returns how far each term of a homography near the identity moves each point, as (points, 2, 8)."""
    (x, y), one, zero = centres.T, np.ones(len(centres)), np.zeros(len(centres))
    rows = [[x, y, one, zero, zero, zero, -x * x, -x * y], [zero, zero, zero, x, y, one, -x * y, -y * y]]
    return np.ascontiguousarray(np.array(rows).transpose(2, 0, 1))


def _inverted(matrices: Array) -> Array:
    """Inverts symmetric 2x2 matrices, several times faster than LAPACK would."""
    determinants = matrices[:, 0, 0] * matrices[:, 1, 1] - matrices[:, 0, 1] ** 2
    inverses: Array = matrices[:, ::-1, ::-1] * [[1, -1], [-1, 1]] / determinants[:, None, None]
    return inverses
