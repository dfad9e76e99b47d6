"""What is learned of the lens, as a correction to the one that was guessed or given."""

from typing import NamedTuple

import numpy as np

from arcolor.ar.frames import scaling
from arcolor.ar.lens import IDENTITY, Lens
from arcolor.arrays import Array, Size


class Optics(NamedTuple):
    """It acts on nominal rays: the (x, y) at z = 1 that the uncorrected lens gives a pixel."""

    zoom: float = 0.0
    """The logarithm of the factor on the focal length."""
    stretch: float = 0.0
    """Radial: a nominal ray grows by this times its squared length."""

    def rays(self, nominal: Array) -> Array:
        """(..., 3), with z = 1."""
        rays = np.ones((*nominal.shape[:-1], 3))
        rays[..., :2] = (
            nominal * (1 + self.stretch * (nominal * nominal).sum(axis=-1, keepdims=True)) / np.exp(self.zoom)
        )
        return rays

    def nominal(self, points: Array) -> Array:
        """Of points in the camera's frame. Those behind it come out far outside any view."""
        wanted = (points[..., :2] / np.maximum(points[..., 2:], 1e-6) * np.exp(self.zoom)).clip(-9, 9)
        nominal = wanted
        for _ in range(5):
            nominal = wanted / (1 + self.stretch * (nominal * nominal).sum(axis=-1, keepdims=True).clip(0, 1))
        return np.asarray(nominal)

    def applied_to(self, lens: Lens) -> Lens:
        """A lens that has a distortion of its own is never stretched."""
        if self == Optics():
            return lens
        matrix, distortion = lens.matrix.copy(), lens.distortion.copy()
        matrix[:2, :2] *= np.exp(self.zoom)
        if self.stretch:
            nominal = np.linspace(0.1, 1, 10) * np.linalg.norm(lens.size) / 2 / lens.focal
            radii = self.rays(np.c_[nominal, 0 * nominal])[:, 0]
            powers = radii[:, None] ** (2, 4, 6)
            distortion[[0, 1, 4]] = np.linalg.lstsq(powers, nominal / np.exp(self.zoom) / radii - 1)[0]
        return Lens(lens.size, matrix, distortion)


class LensPrior(NamedTuple):
    """What is believed of the optics before the map says anything. A deviation of 0 holds that part as it is."""

    mean: Optics = Optics()
    zoom_deviation: float = 0.2
    stretch_deviation: float = 0.05


def at_size(lens: Lens, size: Size) -> Lens:
    return Lens(size, scaling(lens.size, size) @ lens.matrix, lens.distortion)


def nominal_rays(lens: Lens, pixels: Array) -> Array:
    if lens.distortion.any() and pixels.size:
        return lens.rays(pixels)[..., :2]
    return np.asarray((pixels - lens.matrix[:2, 2]) / lens.matrix.diagonal()[:2])


def pixels_of(lens: Lens, nominal: Array) -> Array:
    if lens.distortion.any() and nominal.size:
        # Far outside the view, the polynomial would bring a ray back in.
        is_near = np.abs(nominal).max(axis=-1, keepdims=True) < max(lens.size) / lens.focal
        return np.where(is_near, lens.project(IDENTITY, np.insert(nominal, 2, 1, axis=-1)), -1e4)
    return np.asarray(nominal * lens.matrix.diagonal()[:2] + lens.matrix[:2, 2])
