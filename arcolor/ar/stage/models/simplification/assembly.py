"""Makes a model again, of one simplified mesh or of one for each span of the animation."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arcolor.ar.stage.mesh import Model, Part, Shape, face_normals, unique_rows
from arcolor.ar.stage.models.simplification.fitting import Fit
from arcolor.ar.stage.models.simplification.surface import Mesh, Surface, part_numbers
from arcolor.ar.stage.models.simplification.validity import turns_from_its_shading
from arcolor.arrays import Array, unit

_LEAST_COSINE = 0.7  # Of the most that fitting may turn a triangle.


class Span(NamedTuple):
    """A mesh, and the sampled poses in which it is shown."""

    mesh: Mesh
    fit: Fit
    poses: Sequence[int]


class Assembly:
    def __init__(self, original: Model, surface: Surface, spans: Sequence[Span]) -> None:
        self._original, self._surface, self._spans = original, surface, spans
        pairs = np.concatenate([np.stack(span.mesh, axis=2).reshape(-1, 2) for span in spans])
        firsts, corners = unique_rows(pairs)
        welded, wedges = pairs[firsts].T
        sources, parts = _geometry_sources(surface, welded, wedges), part_numbers(original)[wedges]
        order = np.lexsort([sources, parts])
        self._welded, self._wedges, self._sources, self._parts = (
            welded[order],
            wedges[order],
            sources[order],
            parts[order],
        )
        ends = np.cumsum([len(span.mesh.triangles) for span in spans])
        self._triangles = np.split(np.argsort(order)[corners].reshape(-1, 3), ends[:-1])
        self.model = self._fitted()

    def errors(self, span: int, pose: int) -> Array:
        """At each sample of the surface, with the model as it really moves."""
        fit, positions = self._spans[span].fit, np.zeros_like(self._surface.poses[pose])
        positions[self._welded] = self.model.shape(self._surface.moments[pose]).positions
        errors = np.zeros(len(fit.has_match))
        errors[fit.has_match] = fit.errors(pose, positions[fit.vertices])
        return errors

    def _fitted(self) -> Model:
        """The vertices of a triangle that would be turned over move half as far, and failing that not at all."""
        offsets, weights = self._wanted_offsets()
        shares = itertools.chain([0.5], itertools.repeat(0))
        while True:
            model = self._model(offsets, weights)
            is_flipped = np.isin(self._welded, self._welded[self._flipped_corners(model)])
            if not offsets[:, is_flipped].any():
                return model
            offsets[:, is_flipped] *= next(shares)

    def _wanted_offsets(self) -> tuple[Array, Array]:
        """For each pose and vertex: the mean of what the meshes shown in that pose want, and how many want any."""
        sums, counts = np.zeros_like(self._surface.poses), np.zeros(self._surface.poses.shape[:2], np.float32)
        for span in self._spans:
            for pose in span.poses:
                sums[pose, span.fit.vertices] += span.fit.offsets(pose)
                counts[pose, span.fit.vertices] += 1
        sums, counts = sums[:, self._welded], counts[:, self._welded]
        return sums / np.maximum(counts, 1)[..., None], counts

    def _flipped_corners(self, model: Model) -> Array:
        flipped = []
        for span, triangles in zip(self._spans, self._triangles, strict=True):
            for pose in span.poses:
                before = face_normals(self._surface.poses[pose][self._welded], triangles)
                shape = model.shape(self._surface.moments[pose])
                after = face_normals(shape.positions, triangles)
                is_flipped = (unit(before) * unit(after)).sum(axis=1) < _LEAST_COSINE
                is_flipped |= turns_from_its_shading(shape.normals[triangles], before, after)
                flipped.append(triangles[is_flipped & before.any(axis=1)].ravel())
        return np.concatenate(flipped)

    def _model(self, offsets: Array, weights: Array) -> Model:
        original, animation = self._original, self._original.animation
        if animation:
            animation = animation.of_vertices(self._sources).displaced(self._surface.moments, offsets, weights)
            shape = animation.shape(0)
        else:
            shape = Shape(self._surface.poses[0][self._welded] + offsets[0], self._surface.normals[self._sources])
        parts, firsts = [], original.firsts()
        for number in np.unique(self._parts):
            start, end = np.searchsorted(self._parts, [number, number + 1])
            given, wedges = original.parts[number], self._wedges[start:end] - firsts[number]
            first, *later = (each[self._parts[each[:, 0]] == number] - start for each in self._triangles)
            positions, normals = shape.positions[start:end], shape.normals[start:end]
            paint = given.colours[wedges], given.uvs[wedges], given.material
            tangents = None if given.tangents is None else given.tangents[wedges]
            parts.append(Part(positions, normals, first, *paint, later, tangents))
        return replace(original, parts=parts, animation=animation)


def _geometry_sources(surface: Surface, welded: Array, wedges: Array) -> Array:
    """The vertex of the model that each wedge moves and is shaded as.

    That is its own, unless it was dragged to another place. Then it is the one there with the most similar normal.
    """
    sources, dragged = wedges.copy(), np.flatnonzero(surface.welded[wedges] != welded)
    copies, counts = np.argsort(surface.welded), np.bincount(surface.welded)
    firsts, best = np.cumsum(counts) - counts, np.full(len(wedges), -np.inf)
    for turn in range(counts.max()):
        dragged = dragged[counts[welded[dragged]] > turn]
        tried = copies[firsts[welded[dragged]] + turn]
        similarity = (surface.normals[tried] * surface.normals[wedges[dragged]]).sum(axis=1)
        is_better = similarity > best[dragged]
        sources[dragged[is_better]], best[dragged[is_better]] = tried[is_better], similarity[is_better]
    return sources
