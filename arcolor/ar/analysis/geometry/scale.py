"""The one owner of the world's metres. A ruler or markers give them, or else a camera's usual height does."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arcolor.ar.analysis.geometry.mapper import Survey
from arcolor.ar.analysis.geometry.optics import nominal_rays
from arcolor.ar.analysis.geometry.surfaces import FEWEST_ON_A_SURFACE, inverse_depth_at, level_heights
from arcolor.ar.estimate import Measure
from arcolor.ar.lens import Lens
from arcolor.arrays import Array, unit
from arcolor.errors import ArgumentError


@dataclass(frozen=True)
class ScaleParameters:
    camera_height: float = 0.45
    """Metres above the highest level surface, for a camera in the hand or on a screen."""
    camera_distance: float = 0.7
    """Metres. A camera that looks along the surface is seldom as far away as its usual height would put it."""
    subject: tuple[float, float] = 0.5, 0.7
    """Where the surface that is being filmed usually is in the first frame, as shares of its width and height."""
    shallowest: float = 0.3
    """The sine of the least angle at which the ray to that is taken to come down."""
    guess_sigma: float = 0.7
    ruler_sigma: float = 0.03
    """These two are of the scale's logarithm."""


class Ruler(NamedTuple):
    """Two pixels of the map's first frame, and the metres between them."""

    pixels: Array
    metres: float


class KnownDepth(NamedTuple):
    """A point of a keyframe whose distance markers give."""

    keyframe: int
    nominal: Array
    depth: float
    """In metres over the frame's focal length, so that it holds when that is corrected."""
    is_on_ground: bool
    measured_by: Measure | None


class Scale(NamedTuple):
    metres: float
    """In the map's unit."""
    camera_height: float
    """The metres from the first camera down to the ground that is assumed where no plane is known."""
    sigma: float
    """Of its logarithm."""
    measured_by: Measure | None


def knows_depths(survey: Survey) -> bool:
    return len(survey.world.well_placed) >= FEWEST_ON_A_SURFACE


def find_scale(survey: Survey, lens: Lens, ruler: Ruler | None, limits: ScaleParameters = ScaleParameters()) -> Scale:
    """`lens` is the uncorrected one of the frames that the ruler's pixels are in."""
    if ruler:
        return _measured(survey, lens, ruler, limits)
    world, up = survey.world, survey.up
    ray = world.optics.rays(nominal_rays(lens, np.multiply(limits.subject, lens.size)))
    down = max(float(-unit(ray) @ up), limits.shallowest)
    height = down * np.sqrt(limits.camera_height / down * limits.camera_distance)
    levels = level_heights(world.well_placed, up)
    in_map = -max(levels) if levels else down * np.linalg.norm(ray) / inverse_depth_at(world, 0, ray, up)
    return Scale(float(height / in_map), float(height), limits.guess_sigma, None)


def scale_through(
    known: KnownDepth, survey: Survey, focal: float, guess: Scale, limits: ScaleParameters = ScaleParameters()
) -> Scale:
    """Returns the scale at which that point has its depth."""
    world = survey.world
    index, ray, depth = world.index_of(known.keyframe), world.optics.rays(known.nominal), known.depth * focal
    metres = depth * inverse_depth_at(world, index, ray, survey.up)
    keyframe_height = metres * (world.centres[index] @ survey.up) * knows_depths(survey)
    height = -depth * ray @ world.rotations[index] @ survey.up - keyframe_height
    if not (known.is_on_ground and height > 0):
        height = guess.camera_height * metres / guess.metres
    sigma = limits.ruler_sigma if known.measured_by else limits.guess_sigma
    return Scale(float(metres), float(height), sigma, known.measured_by)


def depth_in_metres(scale: Scale, survey: Survey, up: Array, ray: Array, inverse_depth: float) -> float:
    """Returns the depth of a point on a keyframe's ray. Until the map knows depths, it is on the assumed ground."""
    if knows_depths(survey):
        return scale.metres / inverse_depth
    down = float(-unit(ray) @ up)
    # A point above the horizon is on no ground, and is put at the distance of what is filmed.
    return float(
        scale.camera_height / (max(down, 0.05) if down > 0 else ScaleParameters.shallowest) / np.linalg.norm(ray)
    )


def _measured(survey: Survey, lens: Lens, ruler: Ruler, limits: ScaleParameters) -> Scale:
    world, up = survey.world, survey.up
    rays = world.optics.rays(nominal_rays(lens, ruler.pixels))
    if (unit(rays) @ up).max() > -0.02:
        raise ArgumentError(
            "The ruler's ends must be on a level surface, but one is not below the horizon. Try --tilt."
        )
    height = ruler.metres / np.linalg.norm(np.subtract(*(rays / (rays @ up)[:, None])))
    middle = rays.mean(axis=0)
    in_map = -middle @ up / inverse_depth_at(world, 0, middle, up)
    return Scale(float(height / in_map), float(height), limits.ruler_sigma, "ruler")
