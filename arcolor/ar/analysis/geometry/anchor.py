"""A spot, held as a ray of the keyframe in which it was chosen. As the map improves, its depth and its tilt follow."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.analysis.geometry.mapper import Survey
from arcolor.ar.analysis.geometry.markers.board import RADIUS_IN_FRAME
from arcolor.ar.analysis.geometry.optics import nominal_rays
from arcolor.ar.analysis.geometry.surfaces import inverse_depth_at, level_heights
from arcolor.ar.estimate import Spot
from arcolor.ar.lens import Lens, Pose
from arcolor.arrays import Array, unit
from arcolor.errors import ArgumentError


@dataclass(frozen=True)
class AnchorParameters:
    camera_height: float = 0.45
    """Metres above the surface, for a camera in the hand or on a screen."""
    camera_distance: float = 0.7
    """Metres. A camera that looks along the surface is seldom as far away as its usual height would put it."""
    floor: float = 2.5
    """How many times as far below the camera the floor may be as a table is."""
    radius: float = 0.075
    """Metres: that of a saucer."""
    radius_in_frame: tuple[float, float] = 0.1, 0.17
    """The least and the most, as shares of the shorter side: large enough to see, and small enough to fit."""
    easing_seconds: float = 0.15
    fastest_degrees: float = 70.0
    """A second. Any faster, and the object would be seen to tumble."""


class Ruler(NamedTuple):
    """Two pixels of the map's first frame, and the metres between them."""

    pixels: Array
    metres: float


class Anchor(NamedTuple):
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
    is_measured: bool = False


def anchor_at(
    survey: Survey, index: int, lens: Lens, pixel: Array, limits: AnchorParameters = AnchorParameters()
) -> Anchor:
    """`pixel` is one of that keyframe's frame, whose uncorrected lens is `lens`."""
    world, nominal = survey.world, nominal_rays(lens, pixel)
    ray, up = world.optics.rays(nominal), world.rotations[index] @ survey.up
    by_height = limits.camera_height / max(-unit(ray) @ up, 0.3)
    depth = np.sqrt(by_height * limits.camera_distance) / np.linalg.norm(ray)
    inverse_depth, pose = inverse_depth_at(world, index, ray, survey.up), world.pose(index)
    # The usual height is above the highest surface. A spot on the floor beside a table is that much further.
    heights = level_heights(world.well_placed @ pose.rotation.T + pose.position, up)
    further = np.clip(ray @ up / inverse_depth / max(heights), 1, limits.floor) if heights else 1
    metres = float(depth * further * _radius_over_depth(survey))
    scale = float(np.clip(limits.radius / metres, *np.divide(limits.radius_in_frame, RADIUS_IN_FRAME)))
    return Anchor(world.keyframes[index].number, nominal, inverse_depth, up, metres, scale)


def settled(anchor: Anchor, survey: Survey, lens: Lens, ruler: Ruler | None) -> Anchor:
    """As the survey now has it."""
    world = survey.world
    index, ray = world.index_of(anchor.keyframe), world.optics.rays(anchor.nominal)
    inverse_depth = inverse_depth_at(world, index, ray, survey.up)
    anchor = anchor._replace(inverse_depth=inverse_depth, up=world.rotations[index] @ survey.up)
    return _measured(anchor, survey, lens, ruler) if ruler else anchor


def held_on_ray(shown: Anchor, wanted: Anchor, survey: Survey, from_keyframe: Pose, ray: Array) -> Anchor:
    """At the depth, between its own and the wanted one, that the present camera sees nearest to that ray.

    A new survey may have another scale or focal length, in which the old depth would make the object jump.
    """
    inverse_depths = np.linspace(shown.inverse_depth, wanted.inverse_depth, 17)
    feet = survey.world.optics.rays(shown.nominal) / inverse_depths[:, None]
    nearest = (unit(feet @ from_keyframe.rotation.T + from_keyframe.position) @ ray).argmax()
    return shown._replace(inverse_depth=float(inverse_depths[nearest]))


def eased(shown: Anchor, wanted: Anchor, elapsed: float, limits: AnchorParameters = AnchorParameters()) -> Anchor:
    gap, share = float(np.linalg.norm(wanted.up - shown.up)), 1 - np.exp(-elapsed / limits.easing_seconds)
    ratios = np.divide((wanted.inverse_depth, wanted.metres), (shown.inverse_depth, shown.metres))
    if max(gap, *np.abs(ratios - 1)) < 1e-3:
        return wanted
    up = unit(
        shown.up + (wanted.up - shown.up) * min(share, np.radians(limits.fastest_degrees) * elapsed / max(gap, 1e-9))
    )
    inverse_depth, metres = (ratios**share * (shown.inverse_depth, shown.metres)).tolist()
    return wanted._replace(up=up, inverse_depth=inverse_depth, metres=metres)


def spot_of(anchor: Anchor, survey: Survey, from_keyframe: Pose) -> Spot:
    """`from_keyframe` takes its keyframe's camera to the present one."""
    facing = Pose.facing(anchor.up, survey.world.optics.rays(anchor.nominal) / anchor.inverse_depth)
    rotation, position = from_keyframe.after(facing)
    pose = Pose(rotation @ cv2.Rodrigues(np.array([0, 0, anchor.turn]))[0], position / unit_of(anchor, survey))
    return Spot(pose, anchor.metres, anchor.scale, "ruler" if anchor.is_measured else None)


def unit_of(anchor: Anchor, survey: Survey) -> float:
    """The length in the map of its spot's unit."""
    return anchor.zoom * _radius_over_depth(survey) / anchor.inverse_depth


def _radius_over_depth(survey: Survey) -> float:
    return RADIUS_IN_FRAME * min(survey.world.lens.size) / survey.world.focal


def _measured(anchor: Anchor, survey: Survey, lens: Lens, ruler: Ruler) -> Anchor:
    """Until the map knows depths, the ruler is taken to lie on the same surface as the spot."""
    world, up = survey.world, survey.up
    rays = world.optics.rays(nominal_rays(lens, ruler.pixels))
    middle = rays.mean(axis=0)
    height = middle @ up / inverse_depth_at(world, 0, middle, up)
    if not survey.planes:
        foot = world.optics.rays(anchor.nominal) / anchor.inverse_depth
        keyframe = world.pose(world.index_of(anchor.keyframe))
        height = (foot - keyframe.position) @ keyframe.rotation @ up
    if height >= 0 or (unit(rays) @ up).max() > -0.02:
        raise ArgumentError(
            "The ruler's ends must be on a level surface, but one is not below the horizon. Try --tilt."
        )
    length = np.linalg.norm(np.subtract(*(rays * height / (rays @ up)[:, None])))
    return anchor._replace(metres=float(ruler.metres / length * unit_of(anchor, survey)), is_measured=True)
