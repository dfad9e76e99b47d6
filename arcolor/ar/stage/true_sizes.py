"""Decides whether the size that a model's file states can be believed. Many files are in centimetres or millimetres."""

import weakref
from dataclasses import replace

import numpy as np

from arcolor.ar.estimate import Spot
from arcolor.ar.stage.mesh import DIAGONAL, Model
from arcolor.ar.stage.placement import Placement
from arcolor.errors import warn

# These bound a model's diagonal, in the camera's distances from the spot. A larger one holds the camera, and a smaller
# one is about a pixel.
_SMALLEST, _LARGEST = 0.002, 4.0


class TrueSizes:
    """Each size is judged once, so that a model keeps it as the camera comes nearer."""

    def __init__(self) -> None:
        self._verdicts = weakref.WeakKeyDictionary[Model, dict[object, bool]]()

    def believable(self, model: Model, model_height: float, spot: Spot, placement: Placement) -> Model:
        """Returns the model, or with a warning, one that states no size."""
        is_stated = placement.height is None and spot.measured_by == "ruler" and model.metres is not None
        if not is_stated and placement.height is None:
            return model
        verdicts, key = self._verdicts.setdefault(model, {}), placement.scale if is_stated else "given"
        if key not in verdicts:
            pose = placement._replace(zoom=1, offset=(0, 0)).of(spot, model, model_height)
            distances = DIAGONAL / float(np.linalg.norm(pose.position))
            verdicts[key] = _SMALLEST < distances < _LARGEST
            if not verdicts[key]:
                _warn(distances, float(np.linalg.norm(spot.pose.position)) * spot.metres, is_stated)
        return replace(model, metres=None) if is_stated and not verdicts[key] else model


def _warn(distances: float, metres_away: float, is_stated: bool) -> None:
    sizes = f"The model is {distances * metres_away:.3g} m across, and the camera is {metres_away:.2g} m from it."
    if is_stated:
        warn(f"{sizes} Its file may be in another unit, so it is shown at the usual size. --height gives its true one.")
    else:
        warn(f"{sizes} Check --height, which is in metres, or measure the scene with --ruler.")
