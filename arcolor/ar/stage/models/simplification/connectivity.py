"""Dynamic connectivity, after Huang, Chen and Chuang 2006: a morph's triangles go where its detail is at the time."""

from collections.abc import Callable

import numpy as np

from arcolor.ar.stage.models.simplification.assembly import Assembly, Span
from arcolor.ar.stage.models.simplification.costs import Quadrics
from arcolor.ar.stage.models.simplification.decimation import Decimation
from arcolor.ar.stage.models.simplification.fitting import Fit, Points
from arcolor.ar.stage.models.simplification.surface import EVEN_POSES, Mesh, Surface
from arcolor.arrays import Array

SPANS = EVEN_POSES  # Each runs from one evenly spaced pose to the next.
SHARED_DETAIL = 3  # Times the budget. Every span's mesh is simplified from one mesh of that size.
# A vertex that the span before kept costs this many times as much to remove. At 1, the mesh is redrawn all over for
# no gain. Much higher, and it lags behind the morph.
_RELUCTANCE = 3.0
_WORTH_A_CHANGE = 0.85  # A mesh is replaced only by one with less than this share of its error.
_VISIBLE_JUMP = 0.002  # Of the model's size. That is about half a pixel at 720x480.


class SpanMeshes:
    def __init__(self, decimation: Decimation) -> None:
        """Takes the state of a decimation that is under way, and may go on afterwards."""
        self._surface, self._survivors = decimation.surface, decimation.survivors
        self._vertices, triangles = np.unique(decimation.mesh.triangles, return_inverse=True)
        self._mesh = Mesh(triangles.reshape(-1, 3), decimation.mesh.wedges)
        quadrics = decimation.quadrics
        self._quadrics = Quadrics(quadrics.coefficients[self._vertices], quadrics.monomials[self._vertices])

    def spans(self, duration: float, budget: int, samples: Points, advance: Callable[[], None]) -> list[Span]:
        spans: list[Span] = []
        for number in range(SPANS):
            poses = _poses_of_span(self._surface.moments, duration, number)
            mesh, survivors = self._reduced(poses, budget, spans[-1].fit.vertices if spans else np.zeros(0, int))
            span = Span(mesh, Fit(self._surface, samples, mesh.triangles, survivors), poses)
            if spans and self._error(span) > _WORTH_A_CHANGE * self._error(
                unchanged := spans[-1]._replace(poses=poses)
            ):
                span = unchanged
            spans.append(span)
            advance()
        return spans

    def _reduced(self, poses: list[int], budget: int, kept_before: Array) -> tuple[Mesh, Array]:
        """The mesh, and what each of the surface's vertices was contracted onto."""
        whole, vertices = self._surface, self._vertices
        # The reference pose stays among them, since the surface's normals are of that pose.
        surface = whole._replace(
            poses=whole.poses[[whole.reference, *poses]][:, vertices], mesh=self._mesh, reference=0
        )
        quadrics = Quadrics(
            self._quadrics.coefficients.take(poses, axis=1), self._quadrics.monomials.take(poses, axis=1)
        )
        decimation = Decimation(surface, quadrics)
        decimation.reluctance[np.isin(vertices, kept_before)] = _RELUCTANCE
        mesh, moves = decimation.reduce_to(budget), np.arange(whole.poses.shape[1])
        moves[vertices] = vertices[decimation.survivors]
        return Mesh(vertices[mesh.triangles], mesh.wedges), moves[self._survivors]

    def _error(self, span: Span) -> float:
        return max(_rms(span.fit.errors(pose, self._surface.poses[pose][span.fit.vertices])) for pose in span.poses)


def is_improvement(surface: Surface, dynamic: Assembly, spans: list[Span], fixed: Assembly) -> bool:
    """Whether the worst pose is clearly better than with one mesh, and no change of mesh can be seen."""
    errors = [[dynamic.errors(number, pose) for pose in span.poses] for number, span in enumerate(spans)]
    worst = max(_rms(each) for of_span in errors for each in of_span)
    fixed_worst = max(_rms(fixed.errors(0, pose)) for pose in range(len(surface.poses)))
    jump = max(np.quantile(np.abs(errors[number][0] - errors[number - 1][-1]), 0.999) for number in range(SPANS))
    return bool(worst < _WORTH_A_CHANGE * fixed_worst and jump < _VISIBLE_JUMP * surface.size)


def _poses_of_span(moments: Array, duration: float, number: int) -> list[int]:
    """With both of its ends. The last span ends at the first pose, as the animation loops."""
    first, last = np.searchsorted(moments / duration * SPANS, np.array([number, number + 1]) - 1e-6)
    return [pose % len(moments) for pose in range(first, last + 1)]


def _rms(values: Array) -> float:
    return float(np.sqrt(np.square(values).sum() / max(len(values), 1)))
