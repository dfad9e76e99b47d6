"""Filters a thumbnail's lightness for registration. Every blur is the binomial one, with weights of 1, 2 and 1."""

import numpy as np

from arcolor.arrays import Array
from arcolor.kernels.dispatch import kernel
from arcolor.kernels.patches import LEAST_TEXTURE
from arcolor.kernels.response import LUMA


@kernel
def lightness_pyramid(thumbnail: Array, /) -> tuple[Array, Array, float]:
    """Returns a thumbnail's blurred lightness at half its size and at its full size, and its mean lightness.

    The thumbnail is (height, width, 4). The full size is NaN near pixels that are hidden, which have a low alpha.
    """
    fine = thumbnail.astype(np.float32) @ np.append(LUMA, np.float32(0))
    mean = float(fine.mean(dtype=float))
    fine = _blurred(fine)
    if (thumbnail[..., 3] < 0.5).any():
        fine[~(_blurred(thumbnail[..., 3]) > 0.9)] = np.nan
    filled = np.where(np.isnan(fine), np.float32(mean), fine)
    return _blurred(_halved_rows(_halved_rows(filled).T).T), fine, mean


@kernel
def detail_of(lightness: Array, /) -> Array:
    """Returns the fine detail, at much the same contrast wherever there is some."""
    detail = lightness - _blurred(_blurred(lightness))
    return np.asarray(detail / np.sqrt(_blurred(_blurred(detail * detail)) + LEAST_TEXTURE**2))


def _blurred(pixels: Array) -> Array:
    return _blurred_rows(_blurred_rows(pixels).T).T


def _blurred_rows(pixels: Array) -> Array:
    sums = 2 * pixels
    sums[1:] += pixels[:-1]
    sums[:-1] += pixels[1:]
    sums[1:-1] /= 4
    sums[:: len(sums) - 1] /= 3
    return sums


def _halved_rows(pixels: Array) -> Array:
    """Keeps the middle in the middle, whether the number of rows is even or odd."""
    if len(pixels) % 2:
        return np.asarray(0.2 * pixels[:-1:2] + 0.6 * pixels[1::2] + 0.2 * pixels[2::2])
    return np.asarray(0.5 * (pixels[::2] + pixels[1::2]))
