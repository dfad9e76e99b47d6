"""Finds the points of earlier keyframes in a view. That closes loops, undoes drift, and finds a lost camera."""

from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.analysis.geometry.optics import pixels_of
from arcolor.ar.analysis.geometry.resection import FEWEST_POINTS, Fix, resect
from arcolor.ar.analysis.geometry.sparse_map import SparseMap, rows
from arcolor.ar.analysis.motion.patches import fit_homography, follow, mapped, recognise
from arcolor.ar.analysis.motion.view import View
from arcolor.ar.lens import Pose
from arcolor.arrays import Array

_ENOUGH = 0.4  # Of the points that should be in view. If fewer are found, the view is not where it was thought to be.
_WIDEST_TURN = np.radians(25)  # A patch looks different from this much further round, and counts for less.


class Found(NamedTuple):
    fix: Fix
    """The pose that the points alone give."""
    points: Array
    pixels: Array


def overlaps(world: SparseMap, pose: Pose, view: View) -> Array:
    """For each keyframe, about how many of its points a camera with that pose could recognise."""
    in_camera = world.seen_from(pose, np.arange(len(world.points.ids)))
    points, keyframes, _ = rows(world.sightings, view.holds(world.pixels(in_camera))[world.sightings.points])
    places, inverse_depths = world.homogeneous[points], world.points.inverse_depths[points, None]
    then, now = places - inverse_depths * world.centres[keyframes], in_camera[points] @ pose.rotation
    change = np.linalg.norm(then - now, axis=1) / np.linalg.norm(then, axis=1)
    return np.bincount(keyframes, np.exp(-((change / _WIDEST_TURN) ** 2)), len(world.keyframes))


def find_again(world: SparseMap, index: int, view: View, pose: Pose | None) -> Found | None:
    """Which of that keyframe's points are in the view, and where. With no `pose`, they may be anywhere."""
    points, _, nominal = rows(world.sightings, world.sightings.keyframes == index)
    earlier, before = world.keyframes[index].view, pixels_of(world.lens, nominal)
    if pose:
        guesses = world.pixels(world.seen_from(pose, points))
        fitted = fit_homography(before[view.holds(guesses)], guesses[view.holds(guesses)], 8)
        warp = fitted[0] if fitted else None
    elif (warp := recognise(earlier, view)) is not None:
        guesses = mapped(warp, before)
    if warp is None:
        return None
    places, is_found = follow(earlier, view, warp, before, guesses, 3)
    fix = _pose_from(world, points[is_found], places[is_found], pose or world.pose(index), is_near=bool(pose))
    if not fix or fix.fits.sum() < max(_ENOUGH * view.holds(guesses).sum(), 1.5 * FEWEST_POINTS):
        return None
    return Found(fix, points[is_found][fix.fits], places[is_found][fix.fits])


def _pose_from(world: SparseMap, points: Array, pixels: Array, start: Pose, *, is_near: bool) -> Fix | None:
    fixes = [resect(world, points, pixels, start)]
    if not is_near and len(points) >= FEWEST_POINTS:
        places = world.homogeneous[points] / world.points.inverse_depths[points, None]
        rays = np.ascontiguousarray(world.rays(pixels)[:, :2])
        if pose := _without_a_guess(places, rays, 4 / world.focal):
            fixes.append(resect(world, points, pixels, pose))
    return max(filter(None, fixes), key=lambda each: each.fits.sum(), default=None)


def _without_a_guess(places: Array, rays: Array, tolerance: float) -> Pose | None:
    try:
        is_solved, turn, position, _ = cv2.solvePnPRansac(
            places, rays, np.eye(3), np.zeros(4), reprojectionError=tolerance, flags=cv2.SOLVEPNP_SQPNP
        )
    except cv2.error:  # SQPnP asserts that the points are spread out, and those that fit may lie in one small clump.
        return None
    return Pose.from_vectors(turn, position) if is_solved and np.isfinite(position).all() else None
