"""Measures silhouette clipping against all of a still model's triangles: silhouette.py MODEL

The camera goes round the model, so that it is drawn anew in each frame. The last row is a plain mesh that takes about
as long as the clipped one above it.
"""

import sys
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from arcolor import ar
from arcolor.ar.estimate import Spot
from arcolor.ar.lens import Lens, Pose
from arcolor.ar.stage.light.directions import about_z
from arcolor.ar.stage.mesh import Model
from arcolor.ar.stage.models import STILL, load_model
from arcolor.ar.stage.models.lighter import lighter
from arcolor.arrays import Array

LENS, VIEWS, BUDGETS, FINER = Lens.guess((720, 480)), 12, (300, 1000), 20_000
FRONT = Pose.facing(np.array([0, -np.cos(0.4), -np.sin(0.4)]), np.array([0, 0.9, 6.0]))


def filmed(models: Sequence[Model], lens: Lens = LENS, views: int = VIEWS) -> tuple[Array, Array, Array]:
    """For each: the pictures, the coverage, and the median seconds of a frame. They take turns."""
    plate, results = np.full((*lens.size[::-1], 3), 150, np.uint8), []
    stages = [ar.Stage(each, method="none") for each in models]
    for degrees in np.linspace(0, 360, views, endpoint=False):
        estimate = ar.Estimate(lens, Spot(FRONT._replace(rotation=FRONT.rotation @ about_z(degrees))))
        for stage in stages:
            stage.compositor.artefacts, start = None, time.perf_counter()
            picture = stage.composite(plate, estimate)
            results.append((picture, _coverage(stage), time.perf_counter() - start))
    for stage in stages:
        stage.release()
    pictures, masks, seconds = (
        np.array(each).reshape(views, len(models), *np.shape(each[0])) for each in zip(*results, strict=True)
    )
    return pictures.swapaxes(0, 1), masks.swapaxes(0, 1), np.median(seconds, axis=0)


def errors(pictures: Array, masks: Array) -> Array:
    """For each, against the first: the pixels of coverage that differ in a view, and the mean levels within both."""
    is_inside = (masks == 1) & (masks[0] == 1)
    levels = np.abs(pictures.astype(np.int16) - pictures[0]).mean(axis=4, dtype=np.float32)
    shading = (levels * is_inside).sum(axis=(1, 2, 3)) / is_inside.sum(axis=(1, 2, 3))
    return np.column_stack([np.abs(masks - masks[0]).sum(axis=(2, 3)).mean(axis=1), shading])


def _coverage(stage: ar.Stage) -> Array:
    assert stage.layers
    with stage._context.entered():
        return np.frombuffer(stage.layers.mask.read(), np.uint8).reshape(stage.layers.mask.size[::-1]) / np.float32(255)


def main() -> None:
    whole = load_model(Path(sys.argv[1]), STILL)
    models = [whole, *(lighter(whole, each, clipped=clipped) for each in BUDGETS for clipped in (False, True))]
    *_, coarse, clipped, finer = filmed([*models[-2:], lighter(whole, FINER)])[2]
    equal = round(BUDGETS[-1] + (FINER - BUDGETS[-1]) * max(clipped - coarse, 0) / max(finer - coarse, 1e-4), -2)
    models.append(lighter(whole, int(equal)))
    pictures, masks, seconds = filmed(models)
    print("| Triangles | Clipped | Milliseconds | Outline, pixels | Shading, levels |\n" + "| --- " * 5 + "|")
    for model, taken, (outline, shading) in zip(models, seconds, errors(pictures, masks), strict=True):
        kind = "yes" if model.silhouette else "no"
        print(f"| {len(model.triangles()):,} | {kind} | {1e3 * taken:.1f} | {outline:.0f} | {shading:.1f} |")


if __name__ == "__main__":
    main()
