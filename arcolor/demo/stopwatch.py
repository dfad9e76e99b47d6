"""Times the demo's stages, on its bundled footage."""

import time
from collections.abc import Callable
from contextlib import closing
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

    composite = pipeline.stage.compositor.draw  # Which the stage calls as a part of drawing.
    pipeline.stage.compositor.draw = lambda **given: timed("compositing", lambda: composite(**given))  # type: ignore[method-assign]

    def frame() -> dict[str, float]:
        pixels, seconds = next(source)
        seen = timed("source", lambda: pipeline.simulate(pixels, seconds, settings))
        estimate = timed("tracking", lambda: pipeline.analyse(seen, seconds, settings))
        timed("rendering", lambda: pipeline.draw(seen, estimate, settings))
        timed("read-back", pipeline.picture)
        return times | {"rendering": times["rendering"] - times["compositing"]}

    def relit_frame() -> dict[str, float]:
        settings.placement = settings.placement._replace(turn=settings.placement.turn + 1)
        return frame()

    taken = [frame() for _ in range(_WARM_UP + frames)][_WARM_UP:]
    relit = float(np.mean([relit_frame()["rendering"] for _ in range(_WARM_UP)]))
    pipeline.close()
    source.close()
    means = {name: float(np.mean([each[name] for each in taken])) for name in taken[0]}
    means["occlusion"] = _share_of_occlusion(size, frames, footage) * means["tracking"]
    means["tracking"] -= means["occlusion"]
    return DemoTiming(1e3 / sum(means.values()), means, max(relit - means["rendering"], 0))


def _share_of_occlusion(size: Size, frames: int, footage: Path) -> float:
    """Of the tracker's time, from two that take the frames in turn. Only one looks for occluders."""
    totals = np.zeros(2)
    with (
        ar.Tracker() as whole,
        ar.Tracker(occlusion=False) as rest,
        closing(bundled_footage(size, footage).frames()) as source,
    ):
        for number, (pixels, seconds) in zip(range(_WARM_UP + frames), source, strict=False):
            for index, tracker in enumerate((whole, rest)):
                start = time.perf_counter()
                tracker.update(pixels, seconds)
                totals[index] += (time.perf_counter() - start) * (number >= _WARM_UP)
    return float(max(1 - totals[1] / totals[0], 0))
