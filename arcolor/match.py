"""What `fit` and `auto` found in a frame."""

from functools import cached_property

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.fitting import inverse_field, inverse_response, response_of_curves
from arcolor.camera.following.belief import Basis
from arcolor.camera.response import as_coefficients, as_parameters, keeping_white
from arcolor.errors import ArgumentError, check_number
from arcolor.kernels.response import GAINS, SHAPE, SHOULDER, apply_response, to_light, unshouldered
from arcolor.luminance import LUMINANCE

_GREY = 0.18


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
        return float(np.log2(self._grey_gains @ LUMINANCE))

    @property
    def gains(self) -> tuple[float, float, float]:
        """The white balance: what it multiplies that grey's linear red, green and blue by, beyond the exposure."""
        red, green, blue = (self._grey_gains / 2**self.exposure).tolist()
        return red, green, blue

    def with_gains(self, exposure: float, gains: tuple[float, ...] = (1.0, 1.0, 1.0)) -> "Match":
        """A match that has this `exposure` and these `gains`, and of the present one only its highlight shoulder."""
        factors = [check_number("A gain", each, 0) for each in gains]
        if len(factors) != 3:
            raise ArgumentError(f"gains must be those of red, green and blue, not {gains!r}.")
        wanted = _encoded(_GREY * 2 ** check_number("exposure", exposure, -20, 20) * np.array(factors)).clip(1e-4, 1)
        parameters = np.zeros(SHAPE)
        shoulder = parameters[SHOULDER] = as_parameters(self._coefficients)[SHOULDER]
        after, before = (unshouldered(to_light(each), shoulder) for each in (wanted, _encoded(np.array(_GREY))))
        parameters[GAINS] = np.log(after / before)
        return Match(self._basis, as_coefficients(parameters))

    def inverse(self) -> "Match":
        """The match that undoes this one, and so takes the camera's frame back to the render's colours.

        What the camera has blown out stays white, since there is no telling how bright it was.
        """
        coefficients = keeping_white(inverse_response(self._coefficients))
        return Match(
            self._basis, coefficients, None if self._field is None else inverse_field(coefficients, self._field)
        )

    def __repr__(self) -> str:
        gains = ", ".join(f"{gain:.3f}" for gain in self.gains)
        return f"<Match on the {self.basis}: {self.exposure:+.2f} stops, gains {gains}>"

    @cached_property
    def _grey_gains(self) -> Array:
        grey = np.full((3, 1), _encoded(np.array(_GREY)), np.float32)
        srgb = apply_response(self._coefficients, grey)[:, 0].astype(float).clip(1e-4, 1)
        return np.asarray(np.where(srgb > 0.04045, ((srgb + 0.055) / 1.055) ** 2.4, srgb / 12.92) / _GREY)


def curves_of(match: Match, levels: Array) -> Array:
    """(3, levels): the sRGB that it gives those greys."""
    return apply_response(match._coefficients, np.tile(levels.astype(np.float32), (3, 1)))


def match_of_curves(like: Match, before: Array, after: Array) -> Match:
    """The one that takes each channel's levels `before` to those `after`, with the basis and shoulder of another."""
    return Match(like.basis, response_of_curves(before, after, like._coefficients))


def _encoded(light: Array) -> Array:
    return np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)
