"""Gathers a small panorama of the room from all that the camera has seen, for glossy things to reflect."""

import cv2
import numpy as np

from arcolor.ar.estimate import Spot
from arcolor.ar.frames import scaling, size_of
from arcolor.ar.lens import Lens
from arcolor.arrays import Array

_ROWS = 32
_AZIMUTHS = (np.arange(2 * _ROWS) + 0.5) * np.pi / _ROWS - np.pi
_ELEVATIONS = np.pi / 2 - (np.arange(_ROWS // 2)[:, None] + 0.5) * np.pi / _ROWS
_RAYS = np.dstack(
    np.broadcast_arrays(
        np.cos(_ELEVATIONS) * np.sin(_AZIMUTHS), np.cos(_ELEVATIONS) * np.cos(_AZIMUTHS), np.sin(_ELEVATIONS)
    )
)
_AROUND_THE_FOOT = np.mgrid[-1:1:5j, -1:1:5j].reshape(2, -1).T


class RoomGatherer:
    def __init__(self) -> None:
        self._seen = np.zeros((*_RAYS.shape[:2], 3), np.uint8)
        self._is_seen = np.zeros(_RAYS.shape[:2], bool)
        self._guessed: Array | None = None
        self._ground: Array | None = None

    def add(self, thumbnail: Array, lens: Lens, spot: Spot) -> Array:
        """Returns the room so far, as `Estimate.room`."""
        rays, to_thumbnail = _RAYS @ spot.pose.rotation.T, scaling(lens.size, size_of(thumbnail))
        places = (rays @ (to_thumbnail @ lens.matrix)[:2].T / np.maximum(rays[..., 2:], 1e-3)).astype(np.float32)
        in_view = (rays[..., 2] > 0.1) & ((places >= 0) & (places <= np.subtract(size_of(thumbnail), 1))).all(axis=2)
        self._seen[in_view] = _sampled(thumbnail, places.clip(-1, 999))[in_view]
        if self._guessed is None or not (self._is_seen & ~in_view).any():  # Until the camera has turned.
            self._guessed = _guessed(thumbnail, spot)
        self._is_seen |= in_view
        if lens.shows(spot.pose):
            pixels = lens.project(spot.pose, spot.scale * _AROUND_THE_FOOT) @ to_thumbnail[:2, :2] + to_thumbnail[:2, 2]
            self._ground = np.median(_sampled(thumbnail, pixels[None].clip(-1, 999))[0], axis=0)
        walls = np.where(self._is_seen[..., None], self._seen, self._guessed)
        ground = thumbnail[-1].mean(axis=0) if self._ground is None else self._ground
        return np.vstack([walls, np.full_like(walls, ground)])


def _guessed(thumbnail: Array, spot: Spot) -> Array:
    """For what is out of view: walls that show this picture ahead, and its mirror image behind."""
    across, up = _RAYS @ spot.pose.rotation[0], _RAYS[..., 2]
    return _sampled(thumbnail, np.dstack([0.5 + 0.5 * across, 0.7 - 0.9 * up]) * size_of(thumbnail) - 0.5)


def _sampled(picture: Array, places: Array) -> Array:
    return cv2.remap(picture, places.astype(np.float32), None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
