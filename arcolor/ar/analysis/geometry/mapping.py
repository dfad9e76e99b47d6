"""Grows the map by a keyframe, refines it, and keeps it small."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from arcolor.ar.analysis.geometry.bundle import GUESS_DOUBT, adjust
from arcolor.ar.analysis.geometry.optics import nominal_rays, pixels_of
from arcolor.ar.analysis.geometry.resection import STRAY, resect
from arcolor.ar.analysis.geometry.revisiting import Found, find_again, overlaps
from arcolor.ar.analysis.geometry.sparse_map import Keyframe, Points, Sightings, SparseMap, joined, rows
from arcolor.ar.analysis.motion.flow import Tracks
from arcolor.ar.lens import Pose
from arcolor.arrays import Array


@dataclass(frozen=True)
class MapParameters:
    most_keyframes: int = 40
    """With more, the one that adds least is dropped. That bounds the map's memory and the time to refine it."""
    widest: int = 40
    """The most keyframes that are adjusted together on the way."""
    redundant: float = 0.0
    """Beyond `widest`, one is also dropped if it is this near to two others, in radians and shares of its distance."""
    window: int = 6
    """The newest keyframes, which are adjusted with each new one."""
    whole_every: int = 6
    """Once in this many keyframes, and when a loop is closed, all are adjusted with the lens."""
    least_overlap: float = 25
    """Points that an earlier keyframe must share with a new one, to be worth looking for."""
    loop_pixels: float = 2.0
    """If an earlier keyframe's points are found this far from where they were expected, a loop has been closed."""


def extended(
    world: SparseMap,
    keyframe: Keyframe,
    pose: Pose,
    tracks: Tracks,
    up: Array,
    found: Found | None = None,
) -> SparseMap:
    """With a sighting of each track, and of any points that were `found` at other pixels. New tracks become points."""
    index, nominal = len(world.keyframes), nominal_rays(world.lens, tracks.points)
    is_known, known = world.look_up(tracks.ids)
    is_new = ~is_known
    pixels = tracks.points[is_known]
    if found:
        known, pixels = np.append(known, found.points), np.vstack([pixels, found.pixels])
    guesses = _guessed_inverse_depths(world, pose, nominal[is_new], known, up)
    hosts, added = np.full(len(guesses), index), len(world.points.ids) + np.arange(len(guesses))
    serials = (keyframe.number << 16) + np.arange(len(guesses))
    points = Points(serials, tracks.ids[is_new], hosts, nominal[is_new], guesses, guesses, GUESS_DOUBT * guesses)
    world = replace(
        world,
        keyframes=(*world.keyframes, keyframe),
        rotations=np.vstack([world.rotations, [pose.rotation]]),
        positions=np.vstack([world.positions, pose.position]),
        points=joined(world.points, points),
    )
    return with_sightings(world, index, np.append(known, added), np.vstack([pixels, tracks.points[is_new]]))


def with_sightings(world: SparseMap, index: int, points: Array, pixels: Array) -> SparseMap:
    """They replace any that the keyframe has of the same points."""
    every = world.sightings
    kept = rows(every, (every.keyframes != index) | ~np.isin(every.points, points))
    return replace(
        world, sightings=joined(kept, Sightings(points, np.full(len(points), index), nominal_rays(world.lens, pixels)))
    )


def refined(world: SparseMap, needed: Collection[int], limits: MapParameters) -> SparseMap:
    """After a new keyframe. Those whose numbers are `needed` are never dropped."""
    count, number = len(world.keyframes), world.keyframes[-1].number
    if count < 2:
        return world
    world, drift = _revisited(world, count - 1, limits)
    every = np.arange(max(count - limits.widest, 1), count)
    if drift > limits.loop_pixels:
        world = adjust(world, every, 4, tolerance=5 * drift, lens=False).world
    is_whole = count <= 2 * limits.window or number % limits.whole_every == 0 or drift > limits.loop_pixels
    adjusted = adjust(world, every, 6) if is_whole else adjust(world, every[-limits.window :], 3, lens=False)
    if number == count - 1 and number in (2, 4, 7) and len(adjusted.world.points.ids):
        adjusted = min(adjusted, adjust(_mirrored(adjusted.world), every, 15), key=lambda each: each.cost)
    return _thinned(without_strays(adjusted.world, adjusted.misses), needed, limits)


def closed(world: SparseMap, limits: MapParameters) -> SparseMap:
    """With hindsight: each keyframe also gets the points of later ones, and then all are adjusted together."""
    every = np.arange(1, len(world.keyframes))
    for index in range(len(world.keyframes)):
        world = _revisited(world, index, limits)[0]
    for tolerance in (4, 1.5):
        adjusted = adjust(world, every, 12, tolerance)
        world = without_strays(adjusted.world, adjusted.misses / tolerance * 1.5)
    return world


def without_strays(world: SparseMap, misses: Array) -> SparseMap:
    """A point that often strays is on something that moves. One that only its host saw, some time ago, is of no use."""
    is_stray = misses > STRAY
    strays = np.bincount(world.sightings.points, is_stray, len(world.points.ids))
    is_kept = (3 * strays < world.times_seen) & (
        (world.times_seen > 1) | (world.points.hosts == len(world.keyframes) - 1)
    )
    return replace(world, sightings=rows(world.sightings, ~is_stray)).with_points(is_kept)


def _guessed_inverse_depths(world: SparseMap, pose: Pose, nominal: Array, known: Array, up: Array) -> Array:
    """As their neighbours have, or with none, half way between a level surface and a wall."""
    if len(known) < 5:
        on_a_surface = np.maximum(-world.optics.rays(nominal) @ (pose.rotation @ up), 0.05)
        return np.asarray(0.4 + 0.6 * on_a_surface / (np.median(on_a_surface) if len(nominal) else 1))
    in_camera = world.seen_from(pose, known)
    inverse_depths = world.points.inverse_depths[known] / np.maximum(in_camera[:, 2], 0.1)
    distances = np.linalg.norm(nominal[:, None] - world.optics.nominal(in_camera), axis=2)
    nearest = np.median(inverse_depths[distances.argsort(axis=1)[:, :5]], axis=1)
    return np.asarray(np.maximum(nearest, 0.5 * np.median(inverse_depths)))


def _revisited(world: SparseMap, index: int, limits: MapParameters) -> tuple[SparseMap, float]:
    """With the points of two other keyframes found in that one, and how far those were from where it expected them.

    The first is the earliest that overlaps it well. The second is the best of those that its tracks do not reach.
    """
    view, pose, every = world.keyframes[index].view, world.pose(index), world.sightings
    overlap, drift = overlaps(world, pose, view), 0.0
    overlap[index] = 0
    is_shared = np.isin(every.points, every.points[every.keyframes == index])
    unshared = overlap - 2 * np.bincount(every.keyframes, is_shared, len(overlap))
    is_good = overlap > max(0.5 * overlap.max(), limits.least_overlap)
    chosen = [int(is_good.argmax())] * bool(is_good.any()) + [int(unshared.argmax())] * bool(
        unshared.max() > limits.least_overlap
    )
    for other in dict.fromkeys(chosen):
        found = find_again(world, other, view, pose)
        if not found and unshared[other] > limits.least_overlap:
            found = find_again(world, other, view, None)
        if found:
            points, pixels = (each[world.points.hosts[found.points] != index] for each in found[1:])
            expected, seen = (world.pixels(world.seen_from(each, points)) for each in (pose, found.fix.pose))
            drift = max(drift, float(np.median(np.linalg.norm(seen - expected, axis=1))) if len(points) else 0)
            world = with_sightings(world, index, points, pixels)
    return world, drift


def _mirrored(world: SparseMap) -> SparseMap:
    """From nearby views, a relief looks much like its opposite, and the first adjustments may have found either."""
    points = world.points
    middle = np.median(points.inverse_depths)
    opposite = np.maximum(2 * middle - points.inverse_depths, 0.2 * middle)
    world = replace(world, points=points._replace(inverse_depths=opposite, deviations=0.05 * opposite))
    for index in range(1, len(world.keyframes)):
        seen = rows(
            world.sightings, (world.sightings.keyframes == index) & (points.hosts[world.sightings.points] < index)
        )
        if fix := resect(world, seen.points, pixels_of(world.lens, seen.nominal), world.pose(index - 1)):
            rotations, positions = world.rotations.copy(), world.positions.copy()
            rotations[index], positions[index] = fix.pose
            world = replace(world, rotations=rotations, positions=positions)
    return world


def _thinned(world: SparseMap, needed: Collection[int], limits: MapParameters) -> SparseMap:
    """Without the keyframe that is most like another, if there are too many."""
    if len(world.keyframes) <= limits.widest:
        return world
    nearness = np.median(world.points.inverse_depths) if len(world.points.ids) else 1.0
    places = np.hstack([world.centres * nearness, world.rotations[:, 2]])
    gaps = np.sort(np.linalg.norm(places[:, None] - places, axis=2), axis=1)[:, 1:3].sum(axis=1)
    gaps[[each.number in needed for each in world.keyframes]] = gaps[0] = gaps[-3:] = np.inf
    is_dropped = len(gaps) > limits.most_keyframes or gaps.min() < 2 * limits.redundant
    return world.without_keyframe(int(gaps.argmin())) if is_dropped else world
