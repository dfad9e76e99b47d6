"""Makes a heavy model light enough to play in real time."""

from contextlib import nullcontext
from dataclasses import replace

from arcolor.ar.stage.lighting import Progress
from arcolor.ar.stage.mesh import Model
from arcolor.ar.stage.models import simplification
from arcolor.ar.stage.models.cache import cached
from arcolor.ar.stage.models.simplification import detail

CLIPPED_BUDGET = 1000  # Triangles, for a model that keeps the original's outline and normals.


def lighter(
    model: Model, budget: int, *, clipped: bool = False, progress: Progress = lambda _: nullcontext(lambda: None)
) -> Model:
    """The same model, if it is within the budget. One that is `clipped` must have no `detail.obstacle`."""
    if len(model.triangles()) <= budget:
        return model

    bare = replace(model, files=(), warnings=())  # The same content under another name has the same entry.

    def make() -> Model:
        with progress(simplification.STEPS) as advance:
            coarse = simplification.simplified(bare, budget, advance)
            return detail.with_detail(coarse, bare) if clipped else coarse

    return replace(cached((bare, budget, clipped), make, Model), files=model.files, warnings=model.warnings)
