"""What a frame is drawn from, besides its estimate."""

from typing import Literal, NamedTuple

import numpy as np

from arcolor.ar.estimate import Spot
from arcolor.ar.stage.light.surroundings import Light
from arcolor.ar.stage.mesh import Model
from arcolor.ar.stage.placement import Placement
from arcolor.arrays import Array


class Finish(NamedTuple):
    """How the render is made to look filmed."""

    shutter: float = 180.0
    """The degrees of a frame's time for which the shutter is open. 0 gives no motion blur."""
    is_softened: bool = True
    """Whether it takes the softness that was measured in the footage."""
    drawings: int | Literal["auto"] = 1
    """How many drawings of the object are averaged, for smoother edges. "auto" takes more where there is less blur."""
    colours: Array = np.eye(3)
    """The matrix from linear sRGB to the frames' own linear colours."""


class Settings(NamedTuple):
    light: Light
    finish: Finish
    strength: float
    """Of the match."""


class Standing(NamedTuple):
    """An object whose spot is known in this frame."""

    key: object
    """It is the same in every frame."""
    model: Model
    placement: Placement
    spot: Spot
