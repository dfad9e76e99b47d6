"""The light that reaches the object's spot, from what the user has chosen."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arcolor.ar.stage.light.directions import grid, power
from arcolor.ar.stage.light.environment import Environment, lamp, read_environment
from arcolor.ar.stage.light.portal import Portal, through_glass
from arcolor.ar.stage.light.room import Room
from arcolor.luminance import LUMINANCE

_BRIGHTEST_SIDE = 1.6  # Irradiance. With a low light, the object would burn out before the ground reached 1.


class Light(NamedTuple):
    """What can be changed live. Angles are in degrees."""

    azimuth: float = -75.0
    """Of the lamp. From above and a little behind, it puts the shadow where the camera sees it meet the object."""
    elevation: float = 66.0
    turn: float = 0.0
    """Of the environment, to the right."""
    glass: str = "clear"
    hard: bool = False
    """Whether the lamp is small, as the sun is."""
    glass_colour: tuple[float, ...] = 1, 1, 1
    """What the glass in the windows lets through."""


OUTSIDE_A_WINDOW = Light(-105.0, 42.0, hard=True)


class Surroundings:
    """A panorama or a mirror ball, and the windows of a room: each an azimuth, elevation, width and height."""

    def __init__(
        self,
        environment: str | os.PathLike[str] | Environment | None = None,
        windows: Sequence[Sequence[float] | Portal] = (),
    ) -> None:
        if not isinstance(environment, Environment | None):
            environment = read_environment(Path(environment))
        self.environment = environment
        self._room = (
            Room([each if isinstance(each, Portal) else Portal(*each) for each in windows]) if windows else None
        )

    @property
    def is_plain(self) -> bool:
        return not (self.environment or self._room)

    def is_dark(self, light: Light) -> bool:
        return bool(self._room and self.environment and not self._room.admits(self.environment.turned(light.turn)))

    def incident(self, light: Light) -> Environment:
        """White and 1 on the bare ground: its overall colour and level are the match's to apply."""
        if self.environment:
            found = self.environment.turned(light.turn)
        else:
            found = lamp(light.azimuth, light.elevation, hard=light.hard)
        if self.is_plain:
            return found
        if self._room:
            found = self._room.inside(through_glass(found, light.glass))
        found = found.scaled(1 / np.maximum(found.on_ground(), 1e-12))
        rays, above = grid(len(found.sky))[0], len(found.sky) // 2
        flow = (power(found.sky)[:above] @ LUMINANCE).ravel() @ rays[:above].reshape(-1, 3)
        flow += found.sun.irradiance @ LUMINANCE * found.sun.direction
        return found.scaled(np.full(3, _BRIGHTEST_SIDE / max(float(np.linalg.norm(flow)), _BRIGHTEST_SIDE)))
