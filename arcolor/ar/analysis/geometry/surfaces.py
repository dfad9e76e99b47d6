"""The surface that a ray shows, from the map's points around it, which may be too few to make a plane."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from arcolor.ar.analysis.geometry.planes import THICKNESS
from arcolor.ar.analysis.geometry.sparse_map import SparseMap, rows
from arcolor.arrays import Array, unit

FEWEST_ON_A_SURFACE = 15
_MOST_LEVELS = 3
_NEAR = 0.13  # Of the focal length. A point this far from a spot in the picture has half of its say.
_SECTORS, _NEAREST = 8, 6
_LEVEL_WINS = 0.8  # With this share of another surface's support, since people mean to put things on level ones.
_KNOWN_ODDS = 1.3
_ROUGHNESS, _TILT = 0.004, 0.015  # Of a surface: as a share of the camera's height above it, and in radians.
_SHALLOWEST = np.radians(5)  # A ray that comes down at less than this meets a level surface nowhere in particular.


def level_heights(points: Array, up: Array) -> list[float]:
    """Of the level surfaces below a camera, the one with most points first. Both are in that camera's frame."""
    heights, tolerances, found = points @ up, THICKNESS * np.linalg.norm(points, axis=1), list[float]()
    is_left = heights < -np.sin(_SHALLOWEST) * np.linalg.norm(points, axis=1)
    while is_left.sum() >= FEWEST_ON_A_SURFACE and len(found) < _MOST_LEVELS:
        candidates = heights[is_left][:: is_left.sum() // 300 + 1]
        is_on = (np.abs(heights - candidates[:, None]) < tolerances) & is_left
        is_on = is_on[is_on.sum(axis=1).argmax()]
        # A slice through a wall has as many points just above and below it.
        is_near = np.abs(heights - np.median(heights[is_on])) < 4 * tolerances
        if is_on.sum() >= max(FEWEST_ON_A_SURFACE, 0.45 * is_near.sum()):
            found.append(float(np.median(heights[is_on])))
        is_left &= ~is_near
    return found


def inverse_depth_at(world: SparseMap, index: int, ray: Array, up: Array) -> float:
    """Of what a ray of that keyframe shows. `up` is the world's."""
    pose = world.pose(index)
    points, up = world.well_placed @ pose.rotation.T + pose.position, pose.rotation @ up
    levels, ahead = level_heights(points, up), np.flatnonzero(points[:, 2] > 0)
    nearest = ahead[np.linalg.norm(points[ahead, :2] / points[ahead, 2:] - ray[:2], axis=1).argsort()[:400]]
    points, doubts = (
        points[nearest],
        (world.points.deviations / world.points.inverse_depths)[world.is_well_placed][nearest],
    )
    if len(points) < FEWEST_ON_A_SURFACE:
        return _like_its_neighbours(world, index, ray)
    # Each point proposes that it shares a surface with the spot: a level one, or one like that of the nearest.
    normal = _usual_normal(points[:FEWEST_ON_A_SURFACE])
    is_oblique = abs(normal @ unit(ray)) < np.sin(2 * _SHALLOWEST)
    normals = [-unit(ray)] + [-np.sign(normal @ ray) * normal] * int(not is_oblique and abs(normal @ up) < 0.7)
    support, inverse_depth = max(_best_surface(points, doubts, ray, each) for each in normals)
    if unit(ray) @ up < -np.sin(_SHALLOWEST):
        level_support, level = _best_surface(points, doubts, ray, up, levels)
        return level if level_support > _LEVEL_WINS * support else inverse_depth
    return inverse_depth


def _usual_normal(points: Array) -> Array:
    """That of the plane through three of them, to which the nearer half of them is nearest."""
    first, second, third = points[np.array(list(combinations(range(len(points)), 3))).T]
    sides = np.cross(second - first, third - first)
    misses = np.abs(points @ unit(sides).T - (first * unit(sides)).sum(axis=1))
    return np.asarray(unit(sides)[(np.median(misses, axis=0) + ~sides.any(axis=1)).argmin()])


def _best_surface(
    points: Array, doubts: Array, ray: Array, normal: Array, known: Sequence[float] = ()
) -> tuple[float, float]:
    """Of those with that normal, the one that best surrounds the spot: its support, and its inverse depth there.

    The desk lies all round a bare patch, while the keyboard beside it is on one side, however many points it has.
    `known` are the heights of the surfaces that the whole map shows, which are likelier than a slice through a mug.
    """
    heights, offsets = points @ normal, points[:, :2] / points[:, 2:] - ray[:2]
    # A point may be off by the doubt about its depth, and the surface may tilt a little on the way to it.
    tolerances = np.hypot(
        np.hypot(doubts, _ROUGHNESS) * heights, _TILT * np.linalg.norm(offsets, axis=1) * points[:, 2]
    )
    says = 1 / (1 + (offsets * offsets).sum(axis=1) / _NEAR**2)
    candidates = heights[heights < 0][:150]
    if not len(candidates):
        return 0.0, 1.0
    weights = np.exp(-(((heights - candidates[:, None]) / tolerances) ** 2)) * says
    sectors = np.floor(np.arctan2(*offsets.T) * _SECTORS / (2 * np.pi)) % _SECTORS
    supports = np.sqrt(np.minimum(weights**2 @ (sectors[:, None] == np.arange(_SECTORS)), 2)).sum(axis=1)
    is_known = np.isclose(candidates[:, None], known, rtol=4 * THICKNESS, atol=0).any(axis=1)
    best = np.where(is_known, _KNOWN_ODDS * supports, supports).argmax()
    height = candidates[best]
    # Where the surface has many points, the nearest few settle its height, and a mat that lies further off does not.
    apart = np.linalg.norm(offsets, axis=1)
    reach = min(np.sort(apart[np.abs(heights - height) < 2 * tolerances])[:_NEAREST][-1], _NEAR)
    says = 1 / (1 + (apart / max(reach, 1e-6)) ** 2)
    for _ in range(3):
        near = np.exp(-(((heights - height) / tolerances) ** 2)) * (says / tolerances) ** 2
        height = near @ heights / near.sum()
    return float(supports[best]), float(ray @ normal / height)


def _like_its_neighbours(world: SparseMap, index: int, ray: Array) -> float:
    """While no depth is known well, the spot moves as the tracks around it do."""
    seen = rows(world.sightings, world.sightings.keyframes == index).points
    if not len(seen):
        return 1.0
    points = world.seen_from(world.pose(index), seen)
    depths = np.maximum(points[:, 2], 0.1)
    nearest = np.linalg.norm(points[:, :2] / depths[:, None] - ray[:2], axis=1).argsort()[:9]
    return float(np.median((world.points.inverse_depths[seen] / depths)[nearest]))
