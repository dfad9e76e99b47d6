"""Which way is up: the most probable direction, given straight edges, flat surfaces and how cameras are held.

In a room, many edges run along three axes at right angles, of which one is upright (Coughlan and Yuille 1999). Sets of
axes are proposed from the edges, and the best are refined by sampling. Each kind of evidence adds its log likelihood,
so a view with no edges, or with edges that agree on nothing, keeps the prior.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from arcolor.ar.analysis.geometry.optics import Optics
from arcolor.arrays import Array, unit

_PROPOSALS, _SAMPLES = 900, 2500
# In each round, so many of the best are kept, and tried again with turns of about so many radians.
_ROUNDS, _TRIES = ((12, 0.04), (8, 0.025), (5, 0.015), (3, 0.008), (2, 0.004), (1, 0.002)), 160


@dataclass(frozen=True)
class UpParameters:
    pitches: tuple[tuple[float, float, float], ...] = (0.8, 24, 20), (0.2, 60, 22)
    """How far cameras look down: the share, the mean and the deviation in degrees of each kind of shot."""
    roll_degrees: tuple[float, float] = 3.0, 12.0
    """The usual roll of a camera that looks ahead, and of one that looks straight down."""
    overturn_degrees: float = 6.0
    """By which a camera that looks straight down may go too far."""
    edge_degrees: float = 0.45
    """By which a long edge misses its axis."""
    end_noise: float = 0.001
    """Of an edge's ends, as a share of the focal length."""
    shares: tuple[float, float, float] = 0.3, 0.15, 0.15
    """Of all edges, those that are upright and those along each level axis."""
    edge_weight: float = 1.3
    """The weight of an edge as long as the focal length. Edges come in groups that err alike, so each counts little."""
    peak_degrees: float = 10.0
    """The radius around the most probable direction, within which the probability speaks for it."""
    coarse_degrees: float = 2.0
    """Edges are given this much more play while the probability is summed, so that few samples will do."""
    table_log_odds: float = 4.0
    """In favour of a surface being level, if it is all that was filmed."""
    plane_degrees: float = 1.5
    """By which a flat surface misses being level or upright."""


class Edges(NamedTuple):
    segments: Array
    rotation: Array
    """From the world to the camera that saw them."""


class Flat(NamedTuple):
    """A flat surface, as evidence. Its fields are as for a `MapPlane`."""

    normal: Array
    share: float
    extent: float


class Vertical(NamedTuple):
    up: Array
    """In the world."""
    zoom: float
    trust: float = 1.0
    """How surely the evidence singles it out, from 0 to 1."""


def tilted(pitch: Array | float, roll: Array | float) -> Array:
    """Up, in the frame of a camera that looks down by `pitch` and is rolled clockwise by `roll`, in radians."""
    level = np.cos(pitch)
    return np.stack(np.broadcast_arrays(-np.sin(roll) * level, -np.cos(roll) * level, -np.sin(pitch)), axis=-1)


def angles_of(up: Array) -> tuple[float, float]:
    """The pitch and the roll."""
    return float(np.arcsin(np.clip(-up[2], -1, 1))), float(np.arctan2(-up[0], -up[1]))


def find_up(
    views: Sequence[Edges],
    optics: Optics,
    zoom_deviation: float = 0.0,
    planes: Sequence[Flat] = (),
    limits: UpParameters = UpParameters(),
) -> Vertical:
    posterior, random = _Posterior(views, optics, zoom_deviation, planes, limits), np.random.default_rng(0)
    axes, zooms = posterior.proposals(random, _PROPOSALS)
    for kept, radians in _ROUNDS:
        best = _best_apart(posterior.scores(axes, zooms), axes[:, 0], kept, radians).repeat(_TRIES // kept)
        steps = random.normal(size=(len(best), 4))
        steps[:: _TRIES // kept] = 0
        axes = axes[best] @ Rotation.from_rotvec(radians * steps[:, :3]).as_matrix()
        zooms = zooms[best] + 10 * radians * zoom_deviation * steps[:, 3]
    first = posterior.scores(axes, zooms).argmax()
    peak, zoom = axes[first, 0], float(zooms[first])
    if planes:  # A surface that the map has measured is no chance alignment.
        return Vertical(peak, optics.zoom + zoom)
    # Any few edges meet somewhere, so a high peak may still hold little of the probability.
    ups, weights = posterior.samples(random, _SAMPLES)
    is_near = ups @ peak > np.cos(np.radians(limits.peak_degrees))
    share = float(weights[is_near].sum())
    trust = share**2 / (share**2 + (1 - share) ** 2)
    return Vertical(unit(trust * peak + (1 - trust) * unit(weights @ ups)), optics.zoom + trust * zoom, trust)


def _best_apart(scores: Array, ups: Array, count: int, radians: float) -> Array:
    """So that one peak does not take every place."""
    chosen = []
    for _ in range(count):
        chosen.append(scores.argmax())
        scores = scores - 1e3 * (ups @ ups[chosen[-1]] > np.cos(2 * radians))
    return np.array(chosen)


class _Posterior:
    """A set of axes is a matrix whose rows are up and the two level ones. A zoom is relative to that of the optics."""

    def __init__(
        self,
        views: Sequence[Edges],
        optics: Optics,
        zoom_deviation: float,
        planes: Sequence[Flat],
        limits: UpParameters,
    ) -> None:
        self._zoom_deviation, self._planes, self._limits = zoom_deviation, planes, limits
        self._cameras = np.array([each.rotation for each in views])
        kept = [each.segments[: max(len(each.segments) // len(views), 40)] for each in views]
        self._ends = optics.rays(np.concatenate(kept))
        self._view_of = np.repeat(np.arange(len(views)), list(map(len, kept)))
        along = self._ends[:, 1, :2] - self._ends[:, 0, :2]
        lengths = np.linalg.norm(along, axis=1)
        # With these, an axis in the camera's frame gives the direction from an edge to its vanishing point.
        middles, along = self._ends.mean(axis=1)[:, :2], along / lengths[:, None]
        directions = np.array([along, along[:, ::-1] * (1, -1)])
        self._to_edge = np.dstack([directions, -(directions * middles).sum(axis=2)]).astype(np.float32)
        self._variances = (np.radians(limits.edge_degrees) ** 2 + (limits.end_noise / lengths) ** 2).astype(np.float32)
        self._weights = limits.edge_weight * np.minimum(lengths, 0.3)
        if not planes:  # The camera has hardly moved, so every view shows the same edges.
            self._weights /= len(views)

    def proposals(self, random: np.random.Generator, count: int) -> tuple[Array, Array]:
        """The first axis is where two edges meet, or a plane's normal, or a guess. A third edge gives the second."""
        zooms = self._zoom_deviation * random.normal(size=count)
        guesses = tilted(np.radians(random.uniform(-5, 85, count)), np.radians(random.normal(0, 3, count)))
        first = guesses @ self._cameras[0]
        one, two, others = (self._edge_normals(random, zooms) for _ in range(3))
        if len(self._ends) > 2:
            first[count // 8 :] = unit(np.cross(one, two) + 1e-12 * first)[count // 8 :]
        for place, plane in enumerate(self._planes):
            first[place :: 4 * len(self._planes)] = plane.normal
        second = unit(np.cross(first, others + 1e-9))
        axes = np.stack([first, second, np.cross(first, second)], axis=1)
        each_up = np.concatenate([axes, -axes], axis=1)[:, (np.arange(6)[:, None] + np.arange(3)) % 6]
        likeliest = (self._prior(each_up[:, :, 0]) + self._flatness(each_up)).argmax(axis=1)
        return each_up[np.arange(count), likeliest], zooms

    def samples(self, random: np.random.Generator, count: int) -> tuple[Array, Array]:
        """Directions from all over, and the share of the probability that each stands for."""
        pitches, rolls = np.radians(random.uniform(-15, 90, count)), np.radians(random.normal(0, 7, count))
        ups = tilted(pitches, rolls) @ self._cameras[0]
        second = unit(np.cross(ups, self._edge_normals(random, np.zeros(count))))
        axes, zooms = (
            np.stack([ups, second, np.cross(ups, second)], axis=1),
            self._zoom_deviation * random.normal(size=count),
        )
        edges = self._edges(axes, zooms, np.radians(self._limits.coarse_degrees))
        scores = self._prior(ups) + edges + np.minimum((rolls / np.radians(7)) ** 2 / 2, 3)
        weights = np.exp(scores - scores.max())
        return ups, weights / weights.sum()

    def scores(self, axes: Array, zooms: Array) -> Array:
        surprise = (zooms / max(self._zoom_deviation, 1e-9)) ** 2 / 2
        return np.asarray(self._prior(axes[:, 0]) + self._flatness(axes) + self._edges(axes, zooms) - surprise)

    def _edge_normals(self, random: np.random.Generator, zooms: Array) -> Array:
        """Of the planes through the camera and an edge, one drawn at each zoom. An edge's axis lies in that."""
        if len(self._ends) < 3:
            return random.normal(size=(len(zooms), 3))
        drawn = random.choice(len(self._ends), len(zooms), p=self._weights / self._weights.sum())
        normals = np.cross(self._ends[drawn, 0], self._ends[drawn, 1])
        normals[:, 2] /= np.exp(zooms)
        return np.asarray(np.einsum("ci,cij->cj", normals, self._cameras[self._view_of[drawn]]))

    def _prior(self, ups: Array) -> Array:
        x, y, z = np.einsum("vij,...j->i...v", self._cameras, ups)
        pitch, (ahead, down) = np.degrees(np.arctan2(-z, -y)), np.radians(self._limits.roll_degrees)
        pitches = sum(
            share / wide * np.exp(-(((pitch - mean) / wide) ** 2) / 2) for share, mean, wide in self._limits.pitches
        )
        # Nobody tilts a camera on past straight down, which would turn the picture over.
        pitches *= np.exp(-np.square(np.maximum(pitch - 90, 0) / self._limits.overturn_degrees) / 2)
        rolls = -2 * np.log1p((x / (ahead + (down - ahead) * z * z)) ** 2 / 3)  # Student's t, for the odd wild one.
        return np.asarray((np.log(pitches + 1e-12) + rolls).mean(axis=-1))

    def _flatness(self, axes: Array) -> Array:
        """A flat surface is level, or faces along a level axis, or is merely upright, or is none of those."""
        total, radians = np.zeros(axes.shape[:-2]), np.radians(self._limits.plane_degrees)
        for plane in self._planes:
            cosines = axes @ plane.normal
            level, *walls = np.moveaxis(np.exp((np.abs(cosines) - 1) / radians**2) / radians**2, -1, 0)
            upright = np.exp(-((cosines[..., 0] / radians) ** 2) / 2) / radians
            # People film a table, and not a wall, to stand something on it.
            odds = np.exp(self._limits.table_log_odds * plane.share**2) * (cosines[..., 0] > 0)
            density = 0.1 + 0.4 * odds * level + 0.15 * sum(walls) + 0.06 * upright
            total += 2 * plane.extent * np.sqrt(plane.share) * np.log(density)
        return total

    def _edges(self, axes: Array, zooms: Array, play: float = 0.0) -> Array:
        shares, total = np.array(self._limits.shares, np.float32), np.zeros(len(axes))
        for view, rotation in enumerate(self._cameras):
            chosen, seen = self._view_of == view, (axes @ rotation.T).astype(np.float32)
            seen[..., 2] /= np.exp(zooms)[:, None]
            along, across = (np.square(seen.reshape(-1, 3) @ each[chosen].T) for each in self._to_edge)
            variances = self._variances[chosen] + np.float32(play**2)
            misses = np.minimum(across / ((along + across + 1e-12) * variances), 60).reshape(len(axes), 3, -1)
            densities = (shares @ np.exp(-misses / 2)) * np.sqrt(np.pi / 2 / variances)
            total += np.log(1 - shares.sum() + densities) @ self._weights[chosen]
        return total
