"""Times the demo's stages, on its bundled footage."""

import itertools
import time
from dataclasses import dataclass

import moderngl
import numpy as np

import arcolor
from arcolor.arrays import Size
from arcolor.demo.pipeline import Choices, Pipeline
from arcolor.demo.settings import Settings
from arcolor.media.sources import bundled_footage
from arcolor.tracking.lens import Lens

_WARM_UP = 5


@dataclass(frozen=True)
class DemoTiming:
    fps: float
    """From the mean time of whole frames."""
    stages_ms: dict[str, float]
    """The mean of each, until the GPU has finished."""
    relighting_ms: float
    """What a frame takes on top while the light or the object is being moved."""


def time_demo(ctx: moderngl.Context, size: Size, frames: int, subject: str = Settings.subject) -> DemoTiming:
    pipeline, settings = (
        Pipeline(ctx, Lens.guess(size), Choices({"auto": arcolor.Auto()})),
        Settings(subject=subject, drifting=True, referenced=True),
    )
    source = bundled_footage(size).frames()

    def frame() -> list[float]:
        moments = [time.perf_counter()]
        seen = next(source)
        for stage in (
            lambda: None,
            lambda: pipeline.track(seen.pixels),
            lambda: pipeline.render(seen.pixels, seen.seconds, settings),
            lambda: pipeline.composite(settings),
            pipeline.picture,
        ):
            stage()
            ctx.finish()
            moments.append(time.perf_counter())
        return [1e3 * (end - start) for start, end in itertools.pairwise(moments)]

    def relit_frame() -> list[float]:
        settings.placing = settings.placing._replace(turn=settings.placing.turn + 1)
        return frame()

    means = np.mean([frame() for _ in range(_WARM_UP + frames)][_WARM_UP:], axis=0)
    relit = np.mean([relit_frame() for _ in range(_WARM_UP)], axis=0)
    pipeline.close()
    source.close()
    stages = dict(zip(("source", "tracking", "rendering", "compositing", "read-back"), means.tolist(), strict=True))
    return DemoTiming(1e3 / sum(stages.values()), stages, max(float(relit[2]) - stages["rendering"], 0))
