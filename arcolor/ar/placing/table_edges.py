"""Finds where the object's surface ends, so that its shadow can end there too.

A straight line in a picture may be the table's edge, or only a book's. It is the table's if the map's points beyond it
lie below the surface, and so were seen through its plane.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from arcolor.ar.analysis.geometry.mapper import Survey
from arcolor.ar.analysis.geometry.planes import THICKNESS
from arcolor.ar.estimate import MOST_EDGES
from arcolor.ar.lens import Pose
from arcolor.ar.placing.held_spot import HeldSpot, spot_of, unit_of
from arcolor.arrays import Array, unit


@dataclass(frozen=True)
class EdgeParameters:
    """Lengths are in the spot's unit, which is a fifth of the frame across."""

    reach: float = 6.0
    """Lines and points that are further from the spot are left out, since its shadow does not get there."""
    shortest: float = 1.0
    slack: float = 0.2
    """A point that is nearer to a line may be on the edge itself, and counts for neither side."""
    strip: float = 3.0
    corner_degrees: float = 50.0
    fewest_below: int = 3
    most_against: float = 0.15
    """Points that are on the wrong side, as a share of those that speak for an edge."""


def table_edges(held: HeldSpot, survey: Survey, limits: EdgeParameters = EdgeParameters()) -> Array:
    """Lines (a, b, c) on the spot's ground. The surface is where a x + b y + c, which is a distance, is above 0."""
    world = survey.world
    if not survey.planes:
        return np.zeros((0, 3))
    spot, scale = (
        spot_of(held, survey, world.pose(world.index_of(held.keyframe)).inverse).pose,
        unit_of(held, survey),
    )
    points, eyes = ((each / scale - spot.position) @ spot.rotation for each in (world.well_placed, world.centres))
    on, below = _crossings(points, eyes[world.points.hosts[world.is_well_placed]], 3 * limits.reach)
    ends = np.concatenate([np.zeros((0, 2, 2)), *_segments_on_ground(survey, spot, eyes)])
    lines = _lines_beside_the_spot(ends, limits)
    tangents, edges = lines[:, 1::-1] * (1, -1), list[Array]()
    # Each line is judged by the points in a strip that runs from the spot straight out across it.
    is_on, is_below = (np.abs(tangents @ each[:, :2].T) < limits.strip for each in (on, below))
    on_sides, below_sides = lines @ on.T, lines @ below.T
    beyond = (is_below & (below_sides < 0)).sum(axis=1)
    against = (is_on & (on_sides < -limits.slack) & (on_sides > -limits.strip)).sum(axis=1)
    against += (is_below & (below_sides > limits.slack) & (below_sides < lines[:, 2:])).sum(axis=1)
    is_edge = (beyond >= limits.fewest_below) & (against <= limits.most_against * beyond)
    # Of lines that run the same way, the outermost is taken. To end a shadow too soon would be the worse fault.
    for line in sorted(lines[is_edge], key=lambda each: -each[2]):
        if all(line[:2] @ each[:2] < np.cos(np.radians(limits.corner_degrees)) for each in edges):
            edges.append(line)
    return np.array(edges[-MOST_EDGES:]).reshape(-1, 3)


def _lines_beside_the_spot(ends: Array, limits: EdgeParameters) -> Array:
    """Those of the long segments that are seen about where they pass nearest to it, with the spot on their inside."""
    ends = ends[np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) > limits.shortest]
    tangents = unit(ends[:, 1] - ends[:, 0])
    normals, (first, last) = tangents[:, ::-1] * (1, -1), np.einsum("sek,sk->es", ends, tangents)
    lines = np.column_stack([normals, -(normals * ends[:, 0]).sum(axis=1)])
    lines *= np.sign(lines[:, 2:])
    # The outline of a thing that stands on the table, or beyond it, lands elsewhere on the ground in each view.
    times_seen = (np.abs(ends @ lines[:, :2].T + lines[:, 2]).max(axis=1) < limits.slack).sum(axis=0)
    is_beside = (first < limits.shortest) & (last > -limits.shortest) & (lines[:, 2] < limits.reach)
    return np.asarray(lines[is_beside & (times_seen > 1)])


def _crossings(points: Array, eyes: Array, reach: float) -> tuple[Array, Array]:
    """Where the rays to them meet the ground, as (x, y, 1): for the points on it, and for those below it."""
    heights = points[:, 2] / (THICKNESS * np.linalg.norm(points - eyes, axis=1))
    places = eyes + (points - eyes) * eyes[:, 2:] / np.maximum(eyes[:, 2:] - points[:, 2:], 1e-6)
    is_near = (np.linalg.norm(places[:, :2], axis=1) < reach) & (eyes[:, 2] > 0)
    places[:, 2] = 1
    return places[is_near & (np.abs(heights) < 1)], places[is_near & (heights < -4)]


def _segments_on_ground(survey: Survey, spot: Pose, eyes: Array) -> Iterator[Array]:
    """The ends of each view's straight edges, as if they all lay on it."""
    world = survey.world
    for look in survey.looks:
        index = world.index_of(look.keyframe)
        rays = world.optics.rays(look.segments.reshape(-1, 2)) @ look.rotation @ world.rotations[index] @ spot.rotation
        yield (eyes[index] + rays * eyes[index, 2] / np.maximum(-rays[:, 2:], 1e-6))[:, :2].reshape(-1, 2, 2)
