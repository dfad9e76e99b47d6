"""Measures the simplification of a heavy model: simplification.py MODEL [TRIANGLES]

subdivide_in_blender.py makes such models. The rival needs a compiler: pip install meshoptimizer==0.2.30a0
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import meshoptimizer
import moderngl
import numpy as np
from frame_times import frame_times
from surface_error import worst_rms

from arcolor.ar.stage.mesh import Model, unique_rows
from arcolor.ar.stage.models import STILL, load_model
from arcolor.ar.stage.models.simplification import default_budget, simplified
from arcolor.ar.stage.objects import cup
from arcolor.arrays import Array
from arcolor.compositor.methods import METHODS
from arcolor.demo.pipeline import Choices, Pipeline
from arcolor.demo.settings import Settings
from arcolor.gl.context import create_headless
from arcolor.media.live.sources import bundled_footage

SIZE, FRAMES = (720, 480), 90
POSES, SAMPLES = 11, 10_000  # 11 poses fall between those that the simplifier looks at.


def by_meshoptimizer(model: Model, at_rest: Model, budget: int) -> Model:
    """It keeps some of the rest pose's vertices, so the animation is as it was."""
    positions = np.ascontiguousarray(at_rest.shape().positions, np.float32)
    # Welded, so that no seam holds it back and all of its budget goes on the shape.
    firsts, welded = unique_rows(np.hstack([positions, model.shape().positions]))
    corners = welded[at_rest.triangles()].astype(np.uint32).ravel()
    kept = np.zeros_like(corners)
    count = meshoptimizer.simplify(kept, corners, positions[firsts], target_index_count=3 * budget, target_error=1.0)
    positions, normals = model.shape()
    triangles = firsts[kept[:count]].reshape(-1, 3)
    return replace(model, parts=[replace(model.parts[0], positions=positions, normals=normals, triangles=triangles)])


def pipeline_of(ctx: moderngl.Context, model: Model) -> Pipeline:
    return Pipeline(ctx, SIZE, Choices(METHODS, subjects={Settings.subject: model}))


def outlines(ctx: moderngl.Context, model: Model, moments: Array) -> Array:
    """Its coverage of the demo's frame."""
    pipeline, plate, masks = pipeline_of(ctx, model), np.full((SIZE[1], SIZE[0], 3), 170, np.uint8), []
    for seconds in moments:
        pipeline.process(plate, seconds, Settings())
        assert pipeline.stage.layers
        masks.append(np.frombuffer(pipeline.stage.layers.mask.read(), np.uint8).astype(float))
    return np.array(masks)


def main() -> None:
    ctx, path, start = create_headless(), Path(sys.argv[1]), time.perf_counter()
    whole = load_model(path)
    budget = int(sys.argv[2]) if len(sys.argv) > 2 else default_budget(whole)
    ours, moments = simplified(whole, budget), whole.moments(POSES)
    print(f"{len(whole.triangles()):,} triangles to {len(ours.triangles()):,}, in {time.perf_counter() - start:.1f} s")
    print(f"connectivities: {ours.span_count}")

    pipelines = [pipeline_of(ctx, each) for each in (cup(), ours)]
    cup_time, our_time = np.median(frame_times(pipelines, bundled_footage(SIZE), FRAMES), axis=0)
    print(f"frames a second: {1 / our_time:.1f}, which is {cup_time / our_time:.2f} of the cup's")
    right, made = outlines(ctx, whole, moments), outlines(ctx, ours, moments)
    print(f"least IoU: {(np.minimum(right, made).sum(axis=1) / np.maximum(right, made).sum(axis=1)).min():.4f}")
    rival = by_meshoptimizer(whole, load_model(path, STILL), budget)
    our_error, rival_error = (worst_rms(whole, each, moments, SAMPLES) for each in (ours, rival))
    print(f"RMS error at the worst pose: {our_error:.2e} of its size, {our_error / rival_error:.2f} of meshoptimizer's")


if __name__ == "__main__":
    main()
