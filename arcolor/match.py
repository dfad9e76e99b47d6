"""What `fit` and `auto` found in a frame."""

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.fitting import inverse_response
from arcolor.camera.following.belief import Basis
from arcolor.camera.response import mapped

_GREY, _LUMINANCE = 0.18, np.array([0.2126, 0.7152, 0.0722])


class Match:
    """The camera's response in one frame. Take it from `Compositor.match`, and pass it as `match` to apply it again."""

    def __init__(self, basis: Basis, coefficients: Array, field: Array | None = None) -> None:
        self._basis, self._coefficients, self._field = basis, coefficients, field

    @property
    def basis(self) -> Basis:
        """What it rests on, or was followed from: the `model`, the `reference`, or an `estimate` of the light."""
        return self._basis

    @property
    def exposure(self) -> float:
        """The stops by which it changes the luminance of an 18% grey."""
        return float(np.log2(self._grey_gains() @ _LUMINANCE))

    @property
    def gains(self) -> tuple[float, float, float]:
        """The white balance: what it multiplies that grey's linear red, green and blue by, beyond the exposure."""
        red, green, blue = (self._grey_gains() / 2**self.exposure).tolist()
        return red, green, blue

    def inverse(self) -> "Match":
        """The match that undoes this one, and so takes the camera's frame back to the render's colours."""
        return Match(self._basis, inverse_response(self._coefficients))

    def __repr__(self) -> str:
        gains = ", ".join(f"{gain:.3f}" for gain in self.gains)
        return f"<Match on the {self.basis}: {self.exposure:+.2f} stops, gains {gains}>"

    def _grey_gains(self) -> Array:
        grey = np.full((3, 1), 1.055 * _GREY ** (1 / 2.4) - 0.055, np.float32)
        srgb = mapped(self._coefficients, grey)[:, 0].astype(float).clip(1e-4, 1)
        return np.asarray(np.where(srgb > 0.04045, ((srgb + 0.055) / 1.055) ** 2.4, srgb / 12.92) / _GREY)
