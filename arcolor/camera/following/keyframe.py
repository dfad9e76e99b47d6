"""An earlier view, which serves as a model of the scene."""

from functools import cached_property

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.following.belief import Belief
from arcolor.camera.following.measurement import Meter
from arcolor.camera.following.registration import Template
from arcolor.camera.following.view import View
from arcolor.camera.illuminant import suggested_gains
from arcolor.kernels.patches import PATCH


class Shot:
    """What keyframes that were followed from one another have in common."""

    def __init__(self, view: View, belief: Belief) -> None:
        self._offset = belief.log_gains - suggested_gains(view.colour.pixels)

    def suggested_gains(self, view: View) -> Array:
        """The log gains that a view would have, if the scene were much like that of the shot's first."""
        return np.asarray(self._offset + suggested_gains(view.colour.pixels))


class Keyframe:
    def __init__(self, view: View, belief: Belief, shot: Shot | None = None) -> None:
        """With no `shot`, it begins one."""
        self.view, self.belief, self.shot, self.is_first = view, belief, shot or Shot(view, belief), shot is None
        self.homography: Array = np.eye(3)
        """From its coordinates to those of the last view that was tracked in its shot, at a guess."""

    @cached_property
    def template(self) -> Template:
        return Template(self.view)

    @cached_property
    def meter(self) -> Meter:
        return Meter(self.template, self.belief)

    def overlap(self) -> float:
        """The share of it that its homography puts in view."""
        level = self.view.colour
        x, y, w = self.homography[:, :2] @ self.template.patches.centres.T + self.homography[:, 2:]
        reach = (np.array([level.width, level.height]) - PATCH) / 2 / level.scale
        return float(np.mean((np.abs(x) <= reach[0] * w) & (np.abs(y) <= reach[1] * w)))
