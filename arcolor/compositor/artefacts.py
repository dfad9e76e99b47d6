"""The flaws of a real camera, for the virtual objects."""

from dataclasses import dataclass
from typing import Literal

from arcolor.errors import ArgumentError, check_integer, check_number


@dataclass(frozen=True, kw_only=True)
class Artefacts:
    """Each is off at 0. They change only pixels that the virtual objects cover."""

    grain: float | Literal["auto"] = 0.0
    """The deviation of each channel's noise, with white as 1. `auto` measures it in each camera frame."""
    seed: int = 0
    """The n-th frame since these were set, or since `reset()`, has the grain of `seed + n`."""
    softness: float = 0.0
    """The deviation of a Gaussian blur, in pixels."""
    vignette: float = 0.0
    """The share of the light that is lost in the frame's corners."""
    aberration: float = 0.0
    """How many pixels red lies outside green in the frame's corners, and blue inside. Negative is the other way."""

    def __post_init__(self) -> None:
        if not isinstance(self.grain, str):
            check_number("grain", self.grain, 0, 0.5)
        elif self.grain != "auto":
            raise ArgumentError(f"grain must be auto, or a number from 0 to 0.5, not {self.grain!r}.")
        object.__setattr__(self, "seed", check_integer("seed", self.seed, 0, 2**32 - 1))
        check_number("softness", self.softness, 0, 16)
        check_number("vignette", self.vignette, 0, 0.99)
        check_number("aberration", self.aberration, -32, 32)
