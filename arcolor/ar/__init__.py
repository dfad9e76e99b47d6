"""Stands virtual objects in footage: a `Tracker` makes an `Estimate` of each frame, and a `Stage` draws with it."""

from arcolor.ar.camera_file.reading import load_camera
from arcolor.ar.camera_file.writing import save_camera
from arcolor.ar.estimate import Estimate
from arcolor.ar.solver import solve
from arcolor.ar.stage.light.surroundings import Light, Surroundings
from arcolor.ar.stage.placement import Bounds, Placement
from arcolor.ar.stage.settings import Finish
from arcolor.ar.stage.stage import Stage
from arcolor.ar.stage.stage_object import StageObject
from arcolor.ar.tracker import Tracker
from arcolor.ar.world import Anchor, Hit, Plane

__all__ = [
    "Anchor",
    "Bounds",
    "Estimate",
    "Finish",
    "Hit",
    "Light",
    "Placement",
    "Plane",
    "Stage",
    "StageObject",
    "Surroundings",
    "Tracker",
    "load_camera",
    "save_camera",
    "solve",
]
