"""Measures a camera's response from the colours of a keyframe's patches, where they are found in a later view."""

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.fitting import fit_response
from arcolor.camera.following.belief import Belief
from arcolor.camera.following.falloff import Falloff
from arcolor.camera.following.registration import Alignment, Template
from arcolor.camera.following.view import View
from arcolor.camera.regression import Pairs, Prior, Response, edge_weight
from arcolor.camera.response import as_parameters
from arcolor.kernels.patches import average_quarters
from arcolor.kernels.response import LUMA, apply_response, undo_response

_FLAT = 0.3  # The weight of a patch that has no texture to show that it is still the same thing.
_PARTLY_BLOWN = 0.3  # The weight of a cell with some blown-out pixels, which pass for a gentle shoulder.
_DOUBT_OF_BLOWN = 0.6  # Of the log gains, as all of a view is blown out: even the rest then hides clipped pixels.
_WHOLLY_SEEN = 0.95  # A cell counts only if this share of it is neither hidden nor outside the view.
# With fewer pairs of colours than this, the response is not measured, since one wrong pair would decide it.
_FEWEST_PAIRS = 8
_WELL_PLACED = 0.85  # The agreement from which all pairs are taken to be in register.
# Things look darker as a camera nears them and resolves their shadows, and shiny ones change with the angle. This is
# how far that may move the log gains, for each unit of the zoom's logarithm. More would miss slow changes on a drive.
_BIAS_OF_APPROACH = 0.7
# A smaller bias than this is not worth allowing for.
_LEAST_BIAS = 0.01
_LEAST_TRAVEL = 0.06  # Of a squared radius. With less, the lens's fall-off makes no difference.


class Meter:
    """The keyframe's colours are kept without the response's curves, but with its matrix.

    They then stay in range however far the exposure has gone, and the matrix that a later view is found to have simply
    multiplies this one.
    """

    def __init__(self, template: Template, belief: Belief) -> None:
        self._belief, curves = belief, belief.response.copy()
        curves[:3, :3] = np.eye(3)
        self._unchanged, self._prior = curves, as_parameters(curves)
        self._last_fit: Response | None = None
        self._clipped = template.view.clipped

        centres = self._centres = template.patches.centres
        cells, variance, _, places = average_quarters(*template.view.colour, centres, np.eye(3), np.zeros_like(centres))
        self._colours, exact = undo_response(curves, cells[:3])
        # A wall says little more than a part of it does, and must not drown the few things of other colours.
        kinds = (cells[:3].T * 5.99).astype(int) @ [1, 6, 36]
        rarity = np.bincount(kinds)[kinds] ** -0.5
        weights = edge_weight(variance) * rarity * np.where(exact, 1, 1e-3)
        self._weights = np.where(cells[3] > _WHOLLY_SEEN, weights, 0).astype("f4")
        self._radii = np.square(places).sum(axis=0)
        self._positions = (places - places.min(axis=1, keepdims=True)) / np.ptp(places, axis=1, keepdims=True)

    def measure(self, view: View, alignment: Alignment, falloff: Falloff, *, afresh: bool = False) -> Belief | None:
        """None if too little can be seen in both views. Unless `afresh`, a fit that is still good enough is kept."""
        cells, _, blown_share, places = average_quarters(
            *view.colour, self._centres, alignment.homography, alignment.offsets
        )
        by_patch = np.where(alignment.found, np.float32(1), np.float32(_FLAT) * (alignment.visible & ~alignment.missed))
        weights = np.where(cells[3] > _WHOLLY_SEEN, self._weights * by_patch.repeat(4), 0)
        weights[(blown_share > 0.05) & (blown_share < 0.95)] *= _PARTLY_BLOWN
        counts, is_blown = weights > 0, blown_share >= 0.5
        used, blown = np.flatnonzero(counts & ~is_blown), np.flatnonzero(counts & is_blown)
        if (clear := len(used)) < _FEWEST_PAIRS:
            return None
        # Blown cells bound the gain from below, and the darkest do so best. More would outnumber the real evidence.
        used = np.concatenate([used, blown[np.argsort(LUMA @ self._colours[:, blown])[: clear // 2]]])
        colours, seen, weights = (each.take(used, axis=-1) for each in (self._colours, cells[:3], weights))
        is_found = alignment.found.repeat(4)[used]

        outwards = (np.square(places).sum(axis=0) - self._radii)[used]
        if np.abs(outwards).max() > _LEAST_TRAVEL:
            if self._last_fit:  # Against the last response, a change of contrast does not pass for fall-off.
                changes = _log_brightness(seen) - _log_brightness(apply_response(self._last_fit.coefficients, colours))
                falloff.observe(outwards, changes, weights * np.where(is_found, 1, _FLAT))
            colours = np.minimum(colours * np.exp(-falloff.strength * outwards, dtype=np.float32), 1)

        pairs = Pairs(colours, seen, weights, self._positions.take(used, axis=-1))
        found = float(weights @ is_found / weights.sum())
        # In a view that has moved, few patches agreeing means that even those may be in the wrong place.
        evidence = min(2 * found, 1) * (1 if alignment.is_unmoved else min(alignment.agreement / _WELL_PLACED, 1) ** 2)
        prior = Prior(self._prior, evidence)
        fit = self._last_fit = fit_response(pairs, False, None if afresh else self._last_fit, prior)
        bias = _BIAS_OF_APPROACH * abs(alignment.log_zoom)
        share = _share_beyond(bias, self._unchanged, fit.coefficients, colours)
        response = self._unchanged + share * (fit.coefficients - self._unchanged)
        response[:3, :3] = response[:3, :3] @ self._belief.response[:3, :3]
        # A level's error is about twice that in light, and what few patches agree on may be chance.
        variance = (2 * fit.scale / max(float(seen.mean()), 0.1)) ** 2 * (0.25 + _FEWEST_PAIRS / clear)
        variance += (bias / 3) ** 2 + (_DOUBT_OF_BLOWN * max(view.clipped - self._clipped, 0) ** 3) ** 2
        return Belief(response, self._belief.origin, self._belief.variance + variance)


def _share_beyond(bias: float, unchanged: Array, measured: Array, colours: Array) -> float:
    """How much of the change from one response to the other to believe, if a bias of that size is to be expected.

    A camera mostly keeps its settings. So a change well under the bias is all bias, and one well over it is none.
    """
    if bias < _LEAST_BIAS:
        return 1.0
    before, after = (np.maximum(apply_response(each, colours[:, ::8]), 0) + 0.05 for each in (unchanged, measured))
    change = 2 * float(np.sqrt(np.mean(np.log(after / before) ** 2)))  # Of the light, which goes as a level's square.
    return change**4 / (change**4 + bias**4)


def _log_brightness(colours: Array) -> Array:
    return np.asarray(np.log(np.maximum(LUMA @ colours[:3], 0) + 0.03))
