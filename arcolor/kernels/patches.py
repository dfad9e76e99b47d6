"""Cuts a thumbnail into square patches, and reads patches where a homography puts them.

Coordinates are about the picture's middle, and `scale` is the number of pixels in one unit of them.
"""

import functools

import numpy as np

from arcolor.arrays import Array
from arcolor.kernels.dispatch import kernel

# The side of a patch, in pixels. Smaller ones are more easily mistaken for one another, and larger ones more often
# straddle a moving thing.
PATCH = 8
LEAST_TEXTURE, _RELATIVE_TEXTURE = 0.002, 0.004  # A patch is flat below this deviation, plus this share of its value.
CLIPPED = 0.96  # A channel above this value, in sRGB, counts as blown out.
_EDGE = 0.6  # A point that is fewer pixels than this outside a picture counts as inside it.
_PLACES = np.indices((PATCH, PATCH), np.float32)[::-1].reshape(2, -1) - (PATCH - 1) / 2


@kernel
def cut_patches(lightness: Array, /) -> tuple[Array, Array, Array, Array]:
    """Cuts a picture, which is NaN where it is hidden, into as many patches as fit about its middle.

    Returns each patch's texture, as (patches, 64); the x and y gradients of that, as (patches, 2, 64); the deviation
    below which it would be flat; and whether it is visible. A hidden patch is all zeros.
    """
    y, x = _pixels_of_patches(*lightness.shape)
    gradients = np.array(np.gradient(lightness))[::-1][:, y, x].transpose(1, 0, 2)
    is_visible = np.isfinite(gradients.sum(axis=(1, 2)) + lightness[y, x].sum(axis=1))
    patches = np.where(is_visible[:, None], lightness[y, x], 0)
    gradients = np.where(is_visible[:, None, None], gradients, 0)
    return without_trend(patches), without_trend(gradients), least_texture(patches), is_visible


@kernel
def average_quarters(
    thumbnail: Array, scale: float, centres: Array, homography: Array, offsets: Array, /
) -> tuple[Array, Array, Array, Array]:
    """Reads the patches of a (height, width, 4) thumbnail, as `read_patches` does, and averages each one's quarters.

    Returns their means, as (4, quarters); the variance within each; the share of its pixels that have two channels
    blown out; and where its middle is, as (2, quarters).
    """
    points = _points_of_patches(scale, centres, homography, offsets)
    pixels = _read(thumbnail, scale, points)[0].reshape(-1, PATCH**2, 4)
    means = _quarters(pixels)
    variances = (_quarters(pixels * pixels)[:3] - means[:3] ** 2).mean(axis=0)
    is_blown = np.count_nonzero(pixels[..., :3] > CLIPPED, axis=2, keepdims=True) >= 2
    middles = _quarters(points.T.reshape(-1, PATCH**2, 3))
    return means, variances, _quarters(is_blown.astype(np.float32))[0], middles[:2] / np.fmax(middles[2], 1e-3)


@kernel
def warp(picture: Array, scale: float, homographies: Array, /) -> Array:
    """Returns the picture as it is read through each of (n, 3, 3) homographies, with zeros beyond its edges."""
    places = (np.indices(picture.shape)[::-1].reshape(2, -1) - _middle(picture)) / scale
    points = homographies.astype(np.float32) @ np.vstack([places, np.ones(picture.size)]).astype(np.float32)
    values, is_inside = _read(picture, scale, points.transpose(1, 0, 2).reshape(3, -1))
    return np.where(is_inside, values, 0).reshape(-1, *picture.shape)


@functools.lru_cache(maxsize=16)
def patch_centres(height: int, width: int, scale: float) -> Array:
    """Returns the middles of the patches that `cut_patches` makes, as (patches, 2)."""
    y, x = _pixels_of_patches(height, width)
    return np.column_stack([(x.mean(axis=1) - (width - 1) / 2) / scale, (y.mean(axis=1) - (height - 1) / 2) / scale])


def read_patches(
    lightness: Array, scale: float, centres: Array, homography: Array, offsets: Array
) -> tuple[Array, Array]:
    """Moves each patch by its offset in pixels, then by the homography, and reads it there with bilinear weights.

    Returns the values, as (patches, 64), and whether each patch's corners are inside the picture.
    """
    points = _points_of_patches(scale, centres, homography, offsets)
    values, is_inside = (each.reshape(-1, PATCH**2) for each in _read(lightness, scale, points))
    return values, np.asarray(is_inside[:, [0, PATCH - 1, -PATCH, -1]].all(axis=1))


def without_trend(patches: Array) -> Array:
    """Returns the texture of each patch, which is what is left without its mean and its slope."""
    texture: Array = patches @ _detrending()
    return texture


def deviation_of(texture: Array) -> Array:
    deviation: Array = np.sqrt(np.einsum("ij,ij->i", texture, texture) / PATCH**2 + 1e-9)
    return deviation


def least_texture(patches: Array) -> Array:
    least: Array = LEAST_TEXTURE + _RELATIVE_TEXTURE * patches[:, PATCH * (PATCH + 1) // 2]
    return least


def _points_of_patches(scale: float, centres: Array, homography: Array, offsets: Array) -> Array:
    """Returns the homogeneous coordinates of all pixels of all patches, as (3, pixels)."""
    points = np.ones((3, len(centres), PATCH**2), np.float32)
    points[:2] = (centres + offsets / scale).T.astype(np.float32)[..., None] + _PLACES[:, None] / np.float32(scale)
    moved: Array = homography.astype(np.float32) @ points.reshape(3, -1)
    return moved


def _read(picture: Array, scale: float, points: Array) -> tuple[Array, Array]:
    """Returns the values at homogeneous points, and whether each point is inside the picture."""
    width, middle, flat = picture.shape[1], _middle(picture), picture.reshape(-1, *picture.shape[2:])
    places = points[:2] * (scale / np.fmax(points[2], 1e-6)) + middle
    held = np.fmin(np.fmax(places, 0), 2 * middle - np.float32(1e-3))
    x, y = held.astype(np.int32)
    across, down = (held - np.floor(held)).reshape(2, -1, *[1] * (flat.ndim - 1))
    corners = [flat[offset:].take(y * width + x, axis=0) for offset in (0, 1, width, width + 1)]
    upper = corners[0] + (corners[1] - corners[0]) * across
    lower = corners[2] + (corners[3] - corners[2]) * across
    return upper + (lower - upper) * down, np.abs(places - held).sum(axis=0) < _EDGE


def _middle(picture: Array) -> Array:
    return np.array([[picture.shape[1] - 1], [picture.shape[0] - 1]], np.float32) / 2


def _quarters(patches: Array) -> Array:
    """Turns (patches, pixels, channels) into the means of the patches' quarters, as (channels, quarters)."""
    channels = patches.shape[2]
    means = patches.reshape(-1, 2, PATCH // 2, 2, PATCH // 2, channels).mean(axis=2).mean(axis=3)
    return np.ascontiguousarray(means.reshape(-1, channels).T)


@functools.cache
def _detrending() -> Array:
    plane = np.vstack([_PLACES, np.ones(PATCH**2)]).T
    return np.asarray(np.eye(PATCH**2) - plane @ np.linalg.pinv(plane), np.float32)


@functools.lru_cache(maxsize=16)
def _pixels_of_patches(height: int, width: int) -> tuple[Array, Array]:
    """Returns the y and the x of each patch's pixels."""
    row, column, y, x = np.indices((height // PATCH, width // PATCH, PATCH, PATCH)).reshape(4, -1, PATCH**2)
    return height % PATCH // 2 + row * PATCH + y, width % PATCH // 2 + column * PATCH + x
