"""Measures what changes slowly: the room that the object reflects, the camera's black, and the footage's softness."""

from dataclasses import dataclass

import numpy as np

from arcolor.ar.analysis.photometry.meters import black_radiance
from arcolor.ar.analysis.photometry.room import RoomGatherer
from arcolor.ar.analysis.photometry.sharpness import USUAL_SOFTNESS, softness_near
from arcolor.ar.estimate import Spot
from arcolor.ar.lens import Lens
from arcolor.arrays import Array


@dataclass(frozen=True)
class SurroundingsParameters:
    look_seconds: float = 8 / 30
    """Between looks, once the camera has settled."""
    softness_seconds: float = 1.0
    """The time constant with which the footage's softness is averaged."""


class SurroundingsMeter:
    def __init__(self, parameters: SurroundingsParameters = SurroundingsParameters()) -> None:
        self._parameters, self._gatherer, self._since_look = parameters, RoomGatherer(), np.inf
        self._softness: float | None = None
        self.black = 0.0
        self.room: Array | None = None

    @property
    def softness(self) -> float:
        return round(self._softness or USUAL_SOFTNESS, 1)

    def update(
        self, frame: Array, thumbnail: Array, elapsed: float, lens: Lens, spot: Spot | None, *, is_urgent: bool
    ) -> None:
        self._since_look += elapsed
        if self._since_look >= self._parameters.look_seconds or is_urgent:
            if spot and lens.shows(spot.pose):
                self._measure_softness(frame, lens.project(spot.pose, np.zeros(3)))
            self._since_look, self.black = 0, black_radiance(frame)
            self.room = self._gatherer.add(thumbnail, lens, spot) if spot else self.room

    def _measure_softness(self, frame: Array, pixel: Array) -> None:
        """Motion adds to it only now and then, so it falls faster than it rises."""
        if (found := softness_near(frame, pixel)) is not None:
            last = found if self._softness is None else self._softness
            share = 1 - np.exp(-min(self._since_look, 1) / self._parameters.softness_seconds)
            self._softness = last + (found - last) * (share if found < last else share / 4)
