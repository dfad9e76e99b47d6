"""Times the demo's stages, on its bundled footage."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import moderngl
import numpy as np

import arcolor
from arcolor import ar
from arcolor.arrays import Size
from arcolor.demo.pipeline import Choices, Pipeline
from arcolor.demo.settings import Settings
from arcolor.media.live.sources import bundled_footage

# This many frames are not timed, since they compile shaders.
_WARM_UP = 5

T = TypeVar("T")


@dataclass(frozen=True)
class DemoTiming:
    fps: float
    """From the mean time of whole frames."""
    stages_ms: dict[str, float]
    """The mean of each, until the GPU has finished."""
    relighting_ms: float
    """What a frame takes on top while the light or the object is being moved."""


def time_demo(
    ctx: moderngl.Context, size: Size, frames: int, footage: Path, subject: str = Settings.subject
) -> DemoTiming:
    pipeline = Pipeline(ctx, size, Choices({"auto": arcolor.Auto()}))
    settings, source = Settings(subject=subject, drifting=True), bundled_footage(size, footage).frames()

    times = dict.fromkeys(("source", "tracking", "rendering", "occlusion", "compositing", "read-back"), 0.0)

    def timed(stage: str, work: Callable[[], T]) -> T:
        ctx.finish()
        start, result = time.perf_counter(), work()
        ctx.finish()
        times[stage] = 1e3 * (time.perf_counter() - start)
        return result

    # The stage composites as a part of drawing, and the tracker finds occluders as a part of its work.
    composite, unoccluded = pipeline.stage.compositor.draw, ar.Tracker(occlusion=False)
    pipeline.stage.compositor.draw = lambda **given: timed("compositing", lambda: composite(**given))  # type: ignore[method-assign]

    def frame() -> dict[str, float]:
        pixels, seconds = next(source)
        seen = timed("source", lambda: pipeline.simulate(pixels, seconds, settings))
        timed("tracking", lambda: unoccluded.update(seen, seconds))
        estimate = timed("occlusion", lambda: pipeline.analyse(seen, seconds, settings))
        timed("rendering", lambda: pipeline.draw(seen, estimate, settings))
        timed("read-back", pipeline.picture)
        occlusion = max(times["occlusion"] - times["tracking"], 0)
        parts = {"tracking": times["occlusion"] - occlusion, "rendering": times["rendering"] - times["compositing"]}
        return times | parts | {"occlusion": occlusion}

    def relit_frame() -> dict[str, float]:
        settings.placement = settings.placement._replace(turn=settings.placement.turn + 1)
        return frame()

    taken = [frame() for _ in range(_WARM_UP + frames)][_WARM_UP:]
    relit = float(np.mean([relit_frame()["rendering"] for _ in range(_WARM_UP)]))
    pipeline.close()
    unoccluded.release()
    source.close()
    means = {name: float(np.mean([each[name] for each in taken])) for name in taken[0]}
    return DemoTiming(1e3 / sum(means.values()), means, max(relit - means["rendering"], 0))
