"""Registers views to a template, and says how well they agree. kernels/alignment.py has the method."""

import functools
from typing import NamedTuple

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.following.view import Level, View
from arcolor.kernels.alignment import align_finely, align_roughly
from arcolor.kernels.lightness import detail_of
from arcolor.kernels.patches import cut_patches, deviation_of, patch_centres, warp

_AGREEMENT = 0.75  # The correlation from which a patch counts as found.


class Alignment(NamedTuple):
    homography: Array
    """From the template's coordinates to the view's."""
    offsets: Array
    """The pixels by which each fine patch is moved before the homography, as (patches, 2)."""
    in_frame: float
    """The share of the patches that is within the view."""
    visible: Array
    """Whether each is, and is hidden in neither."""
    found: Array
    """Whether it has texture, and the view shows that."""
    missed: Array
    """Whether it or the view has texture there, and they differ. A patch that is neither found nor missed is flat."""
    lost: Array
    """Whether it was missed, and the texture was its own. The rest of those are something new in the view."""

    @property
    def agreement(self) -> float:
        """From 0 to 1. Flat patches count a little, so that two bare walls agree."""
        return self._alike_against(self.missed)

    @property
    def retention(self) -> float:
        """The same, with nothing held against what has come into a bare part of the view."""
        return self._alike_against(self.lost)

    def _alike_against(self, others: Array) -> float:
        found, missed, visible = (int(np.count_nonzero(each)) for each in (self.found, self.missed, self.visible))
        alike = found + 0.2 * (visible - found - missed)
        return alike / (alike + int(np.count_nonzero(others))) if alike and visible > 0.12 * len(self.visible) else 0.0

    @property
    def log_zoom(self) -> float:
        """At the template's middle."""
        return float(np.log(abs(np.linalg.det(self.homography / self.homography[2, 2])) + 1e-9) / 2)

    @property
    def is_unmoved(self) -> bool:
        """Whether the homography is within about half a pixel of none."""
        return bool(np.abs(self.homography / self.homography[2, 2] - np.eye(3)).max() < 0.01)

    @property
    def is_sure(self) -> bool:
        """Whether enough was found that it is no coincidence."""
        return bool(np.count_nonzero(self.found) >= max(4, 0.08 * len(self.found)))


class Patches:
    """One level of a template, cut up."""

    def __init__(self, level: Level) -> None:
        self.centres = patch_centres(level.height, level.width, level.scale)
        textures, gradients, least, is_visible = cut_patches(level.pixels)
        self._arrays = self.centres, textures, gradients, is_visible
        self._deviations = deviation_of(textures)
        self._is_textured = self._deviations > least

    def approach(self, level: Level, homography: Array) -> Array:
        """Returns a better homography, for the next finer level."""
        return align_roughly(*level, *self._arrays, homography)

    def align(self, level: Level, homography: Array, offsets: Array) -> Alignment:
        homography, offsets, *seen = align_finely(*level, *self._arrays, homography, offsets)
        is_inside, visible, correlations, deviations, least = seen
        found = visible & self._is_textured & (correlations > _AGREEMENT)
        # Texture that is barely there may be lost to noise, a blur or a change of exposure.
        plain = np.maximum(self._deviations, deviations) < 2 * least
        missed = visible & ~found & ~plain
        lost = missed & (self._deviations > 2 * least)
        return Alignment(homography, offsets, np.count_nonzero(is_inside) / len(found), visible, found, missed, lost)


class Template:
    """A view that others are registered to."""

    def __init__(self, view: View) -> None:
        self.view = view
        self._coarse, self.patches = map(Patches, view.levels)
        self._offsets = np.zeros_like(self.patches.centres)

    def align(self, view: View, guess: Array, *, near: bool) -> Alignment:
        """From a guess that is within two coarse pixels. `near` says that it follows from the last alignment."""
        rough = self._coarse.approach(view.levels[0], guess)
        if near:
            return self.refine(view, rough)
        self._offsets = np.zeros_like(self._offsets)
        return self.patches.align(view.levels[1], rough, self._offsets)

    def refine(self, view: View, homography: Array) -> Alignment:
        """From the last alignment's homography, for a view that has hardly moved since."""
        alignment = self.patches.align(view.levels[1], homography, self._offsets)
        self._offsets = alignment.offsets * alignment.found[:, None]
        return alignment

    def search(self, view: View, guesses: Array) -> Array:
        """Of (n, 3, 3) homographies, each under any shift, the one that correlates best."""
        pixels, scale = view.levels[0]
        spectra = np.fft.rfft2(warp(detail_of(pixels), scale, guesses), self._padded)
        scores = np.fft.irfft2(spectra * self._spectrum, self._padded)
        best, *place = np.unravel_index(scores.argmax(), scores.shape)
        down, across = ((at + side // 2) % side - side // 2 for at, side in zip(place, self._padded, strict=True))
        shifted: Array = guesses[best] @ [[1, 0, across / scale], [0, 1, down / scale], [0, 0, 1]]
        return shifted

    @functools.cached_property
    def _padded(self) -> tuple[int, int]:
        height, width = (16 * -(-side * 3 // 32) for side in self.view.levels[0].pixels.shape)
        return height, width

    @functools.cached_property
    def _spectrum(self) -> Array:
        return np.fft.rfft2(detail_of(self.view.levels[0].pixels), self._padded).conj()


@functools.cache
def turns_and_zooms() -> Array:
    """Guesses for a view that has come back some other way."""
    turns = np.radians([0, -8, 8, -16, 16])
    similar = [zoom * np.exp(1j * turn) for turn in turns for zoom in (1, 0.86, 1.16)]
    return np.array([[[each.real, -each.imag, 0], [each.imag, each.real, 0], [0, 0, 1]] for each in similar])
