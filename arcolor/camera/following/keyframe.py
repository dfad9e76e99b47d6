"""An earlier frame, as a model of the scene."""

from typing import Literal

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.fitting import fit_response
from arcolor.camera.following.registration import Alignment, Template
from arcolor.camera.following.view import PATCH, View
from arcolor.camera.regression import Pairs, Prior, Response, edge_weight
from arcolor.camera.response import as_parameters, unmapped

Basis = Literal["model", "reference", "estimate"]

_CELL = PATCH // 2  # A side, of the pixels that make one pair.
_FLAT = 0.3  # The weight of a patch that has no texture to show that it is still the same thing.
_FEWEST_PAIRS = 8


class Keyframe:
    """A view, and the coefficients of the camera's response in it.

    Its colours are kept without the response's curves, but with its matrix. They then stay in range however far the
    exposure has gone, and the matrix that a later frame is found to have simply multiplies this one.
    """

    def __init__(self, view: View, response: Array, origin: "Basis | Keyframe", doubt: int = 1) -> None:
        """`origin` is what gave the response, or the keyframe from which it was followed."""
        self.template, self.response = Template(view), response
        self.basis: Basis = origin if isinstance(origin, str) else origin.basis
        self.shot: object = object() if isinstance(origin, str) else origin.shot
        """Shared by those that were followed from one another."""
        self.depth: int = 0 if isinstance(origin, str) else origin.depth + doubt
        """How much error it may have gathered on the way."""
        self.homography: Array = np.eye(3)
        """From its coordinates to those of the last frame that was tracked in its shot, at a guess."""
        self._matrix, curves = response[:3, :3], response.copy()
        curves[:3, :3] = np.eye(3)
        self._prior = as_parameters(curves)
        self._fit: Response | None = None

        patches = self.template.patches
        pixels = view.colour.pixels[patches.pixels]
        cells = _cells(pixels)
        self._colours, exact = unmapped(curves, cells[:3])
        variance = (_cells(pixels * pixels)[:3] - cells[:3] ** 2).mean(axis=0)
        # A wall says little more than a part of it does, and must not drown the few things of other colours.
        kinds = (cells[:3].T * 5.99).astype(int) @ [1, 6, 36]
        rarity = np.bincount(kinds)[kinds] ** -0.5
        self._weights = (edge_weight(variance) * rarity * (cells[3] > 0.95) * np.where(exact, 1, 1e-3)).astype("f4")
        places = _cells(patches.points.T.reshape(-1, PATCH**2, 3))[:2]
        self._positions = (places - places.min(axis=1, keepdims=True)) / np.ptp(places, axis=1, keepdims=True)

    def fit(self, view: View, alignment: Alignment) -> Array | None:
        """The coefficients of the camera's response in `view`, unless too little of both can be seen."""
        cells = _cells(view.colour.read(alignment.points)[0].reshape(-1, PATCH**2, 4))
        by_patch = np.where(alignment.found, 1, _FLAT * (alignment.visible & ~alignment.missed)).astype(np.float32)
        weights = self._weights * by_patch.repeat(4) * (cells[3] > 0.95)
        used = np.flatnonzero(weights)
        if len(used) < _FEWEST_PAIRS:
            return None
        pairs = Pairs(*(each.take(used, axis=-1) for each in (self._colours, cells[:3], weights, self._positions)))
        found = float(weights @ alignment.found.repeat(4) / weights.sum())
        self._fit = fit_response(pairs, False, self._fit, Prior(self._prior, min(2 * found, 1)))
        response = self._fit.coefficients.copy()
        response[:3, :3] = response[:3, :3] @ self._matrix
        return response

    def overlap(self) -> float:
        """The share of it that its homography puts in view."""
        level = self.template.view.colour
        x, y, w = self.homography @ self.template.patches.centres
        reach = (np.array([level.width, level.height]) - PATCH) / 2 / level.scale
        return float(np.mean((np.abs(x) <= reach[0] * w) & (np.abs(y) <= reach[1] * w)))

    def move(self, motion: Array) -> None:
        moved = motion @ self.homography
        self.homography = moved / np.cbrt(max(abs(np.linalg.det(moved)), 1e-30))


def _cells(patches: Array) -> Array:
    """From (patches, pixels, channels) to the means of their quarters, as (channels, cells)."""
    return np.ascontiguousarray((_QUARTERS @ patches).reshape(-1, patches.shape[2]).T)


_QUARTERS = np.kron(*[np.eye(2, dtype=np.float32).repeat(_CELL, axis=1) / _CELL] * 2)
