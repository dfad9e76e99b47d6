"""Brings a model down to a budget of triangles, by deformation-oriented decimation. A still model has one pose."""

from collections.abc import Callable

from arcolor.ar.stage.mesh import Model
from arcolor.ar.stage.models.simplification import connectivity
from arcolor.ar.stage.models.simplification.assembly import Assembly, Span
from arcolor.ar.stage.models.simplification.costs import Quadrics
from arcolor.ar.stage.models.simplification.decimation import Decimation
from arcolor.ar.stage.models.simplification.fitting import Fit, samples_of
from arcolor.ar.stage.models.simplification.surface import sampled_surface

_DECIMATION_STEPS = 20
STEPS = _DECIMATION_STEPS + connectivity.SPANS
_STILL_BUDGET = 150_000
# A character from a game has up to about the first of these, each placed by an artist. A heavier one is brought down
# to the second, which a machine with no GPU plays in real time.
_ORDINARY_ANIMATED, _ANIMATED_BUDGET = 30_000, 10_000


def default_budget(model: Model) -> int:
    """An animated model is posed and lit again for every frame, on the CPU."""
    if not model.animation:
        return _STILL_BUDGET
    return _ORDINARY_ANIMATED if len(model.triangles()) <= _ORDINARY_ANIMATED else _ANIMATED_BUDGET


def simplified(model: Model, budget: int, advance: Callable[[], None] = lambda: None) -> Model:
    """The same model, if it is within the budget. Otherwise `advance` is called `STEPS` times on the way."""
    count, steps_done = len(model.triangles()), 0
    if count <= budget:
        return model

    def advance_to(step: int) -> None:
        nonlocal steps_done
        while steps_done < step:
            steps_done += 1
            advance()

    def report(triangles: int) -> None:
        advance_to(_DECIMATION_STEPS * (count - triangles) // (count - budget + 1))

    surface = sampled_surface(model)
    decimation, span_meshes = Decimation(surface, Quadrics.of(surface)), None
    if model.animation and model.animation.morphs:
        decimation.reduce_to(connectivity.SHARED_DETAIL * budget, report)
        span_meshes = connectivity.SpanMeshes(decimation)
    mesh, samples = decimation.reduce_to(budget, report), samples_of(surface, budget)
    fit = Fit(surface, samples, mesh.triangles, decimation.survivors)
    best = Assembly(model, surface, [Span(mesh, fit, range(len(surface.poses)))])
    if model.animation and span_meshes:
        spans = span_meshes.spans(model.animation.duration, budget, samples, lambda: advance_to(steps_done + 1))
        dynamic = Assembly(model, surface, spans)
        if connectivity.is_improvement(surface, dynamic, spans, best):
            best = dynamic
    advance_to(STEPS)
    return best.model
