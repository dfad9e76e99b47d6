"""The map: keyframes, points, and where each point was seen. Nothing changes a map; each step makes a new one.

A point is a ray of the keyframe that first saw it, and an inverse depth (Civera, Davison and Montiel 2008). That depth
starts as a guess with a wide doubt, so a point is of use at once, and a camera that only turns needs no case of its
own. The world is the first keyframe's camera, at a scale that puts its points about one unit away.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from arcolor.ar.analysis.geometry.optics import LensPrior, Optics, nominal_rays, pixels_of
from arcolor.ar.analysis.motion.view import View
from arcolor.ar.lens import Lens, Pose
from arcolor.arrays import Array

WELL_PLACED = 0.04  # A point is well placed once its depth is known to this share.


class Keyframe(NamedTuple):
    number: int
    view: View


class Points(NamedTuple):
    serials: Array
    """In rising order, and never used again."""
    ids: Array
    """Those of their tracks, or -1 once a track has strayed from its point."""
    hosts: Array
    """Indices of keyframes."""
    nominal: Array
    inverse_depths: Array
    guesses: Array
    """The inverse depths that they started with."""
    deviations: Array
    """Of the inverse depths."""


class Sightings(NamedTuple):
    """A point's host has one too."""

    points: Array
    keyframes: Array
    nominal: Array


Table = TypeVar("Table", Points, Sightings)


def rows(table: Table, chosen: Array) -> Table:
    return type(table)(*(column[chosen] for column in table))


def joined(first: Table, second: Table) -> Table:
    return type(first)(*map(np.concatenate, zip(first, second, strict=True)))


@dataclass(frozen=True, eq=False)
class SparseMap:
    lens: Lens
    """The uncorrected one, at the size of a view."""
    prior: LensPrior
    optics: Optics
    keyframes: tuple[Keyframe, ...]
    rotations: Array
    positions: Array
    """With the rotations, each keyframe's `Pose`."""
    points: Points
    sightings: Sightings

    @classmethod
    def empty(cls, lens: Lens, prior: LensPrior) -> "SparseMap":
        whole, real, pairs = np.zeros(0, int), np.zeros(0), np.zeros((0, 2))
        points, sightings = Points(whole, whole, whole, pairs, real, real, real), Sightings(whole, whole, pairs)
        return cls(lens, prior, prior.mean, (), np.zeros((0, 3, 3)), np.zeros((0, 3)), points, sightings)

    @property
    def focal(self) -> float:
        """In pixels of a view."""
        return float(self.lens.focal * np.exp(self.optics.zoom))

    def pose(self, index: int) -> Pose:
        return Pose(self.rotations[index], self.positions[index])

    def index_of(self, number: int) -> int:
        return [each.number for each in self.keyframes].index(number)

    @cached_property
    def centres(self) -> Array:
        """Of the keyframes' cameras."""
        return np.asarray(-np.einsum("kij,ki->kj", self.rotations, self.positions))

    @cached_property
    def homogeneous(self) -> Array:
        """Each point's place in the world, times its inverse depth."""
        hosts, rays = self.points.hosts, self.optics.rays(self.points.nominal)
        directions = np.einsum("pij,pi->pj", self.rotations[hosts], rays)
        return np.asarray(directions + self.points.inverse_depths[:, None] * self.centres[hosts])

    @cached_property
    def times_seen(self) -> Array:
        return np.bincount(self.sightings.points, minlength=len(self.points.ids))

    @cached_property
    def is_well_placed(self) -> Array:
        return np.asarray((self.points.deviations < WELL_PLACED * self.points.inverse_depths) & (self.times_seen > 2))

    @cached_property
    def well_placed(self) -> Array:
        """The places in the world of the points whose depth is known."""
        return np.asarray(self.homogeneous[self.is_well_placed] / self.points.inverse_depths[self.is_well_placed, None])

    def seen_from(self, pose: Pose, points: Array) -> Array:
        """In that camera's frame, times their inverse depths."""
        shifts = self.points.inverse_depths[points, None] * pose.position
        return np.asarray(self.homogeneous[points] @ pose.rotation.T + shifts)

    def pixels(self, in_camera: Array) -> Array:
        return pixels_of(self.lens, self.optics.nominal(in_camera))

    def rays(self, pixels: Array) -> Array:
        return self.optics.rays(nominal_rays(self.lens, pixels))

    def look_up(self, ids: Array) -> tuple[Array, Array]:
        """Whether each track has a point, and the indices of those that do."""
        is_known, order = np.isin(ids, self.points.ids), np.argsort(self.points.ids)
        return is_known, order[np.searchsorted(self.points.ids, ids[is_known], sorter=order)]

    def detached(self, ids: Array) -> "SparseMap":
        """Those tracks no longer show their points."""
        return replace(
            self, points=self.points._replace(ids=np.where(np.isin(self.points.ids, ids), -1, self.points.ids))
        )

    def with_points(self, is_kept: Array) -> "SparseMap":
        sightings = rows(self.sightings, is_kept[self.sightings.points])
        renumbered = sightings._replace(points=(np.cumsum(is_kept) - 1)[sightings.points])
        return replace(self, points=rows(self.points, is_kept), sightings=renumbered)

    def without_keyframe(self, index: int) -> "SparseMap":
        """Its points pass to the first of the others that saw them."""
        sightings = rows(self.sightings, self.sightings.keyframes != index)
        orphans = rows(sightings, self.points.hosts[sightings.points] == index)
        moved, heirs, nominal = rows(orphans, np.unique(orphans.points, return_index=True)[1])
        points = Points(*(column.copy() for column in self.points))
        depths = np.einsum("pj,pj->p", self.rotations[heirs, 2], self.homogeneous[moved])
        depths = np.maximum(depths + points.inverse_depths[moved] * self.positions[heirs, 2], 0.1)
        points.hosts[moved], points.nominal[moved] = heirs, nominal
        for column in (points.inverse_depths, points.guesses, points.deviations):
            column[moved] /= depths
        return replace(
            self,
            keyframes=self.keyframes[:index] + self.keyframes[index + 1 :],
            rotations=np.delete(self.rotations, index, axis=0),
            positions=np.delete(self.positions, index, axis=0),
            points=points._replace(hosts=points.hosts - (points.hosts > index)),
            sightings=sightings._replace(keyframes=sightings.keyframes - (sightings.keyframes > index)),
        ).with_points(points.hosts != index)
