"""A spot, held as a ray of the keyframe in which it was chosen. As the map improves, its depth and its tilt follow."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.analysis.geometry.mapper import Survey
from arcolor.ar.analysis.geometry.markers.board import RADIUS_IN_FRAME
from arcolor.ar.analysis.geometry.optics import nominal_rays
from arcolor.ar.analysis.geometry.scale import Scale, depth_in_metres
from arcolor.ar.analysis.geometry.surfaces import inverse_depth_at
from arcolor.ar.estimate import Measure, Spot
from arcolor.ar.lens import Lens, Pose
from arcolor.arrays import Array, unit


@dataclass(frozen=True)
class HoldingParameters:
    radius: float = 0.075
    """Metres: that of a saucer."""
    radius_in_frame: tuple[float, float] = 0.1, 0.17
    """The least and the most, as shares of the shorter side: large enough to see, and small enough to fit."""
    easing_seconds: float = 0.15
    fastest_degrees: float = 70.0
    """A second. Any faster, and the object would be seen to tumble."""


class HeldSpot(NamedTuple):
    """Vectors are in its keyframe's camera."""

    keyframe: int
    nominal: Array
    inverse_depth: float
    up: Array
    metres: float
    scale: float
    """These two are as for a `Spot`."""
    zoom: float = 1.0
    turn: float = 0.0
    """What it has grown by, and turned by in radians, on a thing that carried it."""
    measured_by: Measure | None = None


def held_at(
    survey: Survey, index: int, lens: Lens, pixel: Array, scale: Scale, limits: HoldingParameters = HoldingParameters()
) -> HeldSpot:
    """`pixel` is one of that keyframe's frame, whose uncorrected lens is `lens`."""
    world, nominal = survey.world, nominal_rays(lens, pixel)
    held = settled(HeldSpot(world.keyframes[index].number, nominal, 1, survey.up, 1, 1), survey, scale)
    suited = np.clip(limits.radius / held.metres, *np.divide(limits.radius_in_frame, RADIUS_IN_FRAME))
    return held._replace(scale=float(suited))


def settled(held: HeldSpot, survey: Survey, scale: Scale) -> HeldSpot:
    """Returns it as the survey now has it."""
    world = survey.world
    index, ray = world.index_of(held.keyframe), world.optics.rays(held.nominal)
    inverse_depth, up = inverse_depth_at(world, index, ray, survey.up), world.rotations[index] @ survey.up
    metres = depth_in_metres(scale, survey, up, ray, inverse_depth) * held.zoom * _radius_over_depth(survey)
    return held._replace(inverse_depth=inverse_depth, up=up, metres=metres, measured_by=scale.measured_by)


def held_on_ray(shown: HeldSpot, wanted: HeldSpot, survey: Survey, from_keyframe: Pose, ray: Array) -> HeldSpot:
    """At the depth, between its own and the wanted one, that the present camera sees nearest to that ray.

    A new survey may have another scale or focal length, in which the old depth would make the object jump.
    """
    inverse_depths = np.linspace(shown.inverse_depth, wanted.inverse_depth, 17)
    feet = survey.world.optics.rays(shown.nominal) / inverse_depths[:, None]
    nearest = (unit(feet @ from_keyframe.rotation.T + from_keyframe.position) @ ray).argmax()
    return shown._replace(inverse_depth=float(inverse_depths[nearest]))


def eased(
    shown: HeldSpot, wanted: HeldSpot, elapsed: float, limits: HoldingParameters = HoldingParameters()
) -> HeldSpot:
    gap, share = float(np.linalg.norm(wanted.up - shown.up)), 1 - np.exp(-elapsed / limits.easing_seconds)
    ratios = np.divide((wanted.inverse_depth, wanted.metres), (shown.inverse_depth, shown.metres))
    if max(gap, *np.abs(ratios - 1)) < 1e-3:
        return wanted
    up = unit(
        shown.up + (wanted.up - shown.up) * min(share, np.radians(limits.fastest_degrees) * elapsed / max(gap, 1e-9))
    )
    inverse_depth, metres = (ratios**share * (shown.inverse_depth, shown.metres)).tolist()
    return wanted._replace(up=up, inverse_depth=inverse_depth, metres=metres)


def spot_of(held: HeldSpot, survey: Survey, from_keyframe: Pose) -> Spot:
    """`from_keyframe` takes its keyframe's camera to the present one."""
    facing = Pose.facing(held.up, survey.world.optics.rays(held.nominal) / held.inverse_depth)
    rotation, position = from_keyframe.after(facing)
    pose = Pose(rotation @ cv2.Rodrigues(np.array([0, 0, held.turn]))[0], position / unit_of(held, survey))
    return Spot(pose, held.metres, held.scale, held.measured_by)


def unit_of(held: HeldSpot, survey: Survey) -> float:
    """The length in the map of its spot's unit."""
    return held.zoom * _radius_over_depth(survey) / held.inverse_depth


def _radius_over_depth(survey: Survey) -> float:
    return RADIUS_IN_FRAME * min(survey.world.lens.size) / survey.world.focal
