"""Times the demo's stages, on its bundled footage."""

import itertools
import time
from dataclasses import dataclass
from pathlib import Path

import moderngl
import numpy as np

import arcolor
from arcolor.ar.lens import Lens
from arcolor.arrays import Size
from arcolor.demo.pipeline import Choices, Pipeline
from arcolor.demo.settings import Settings
from arcolor.media.live.sources import bundled_footage

# This many frames are not timed, since they compile shaders.
_WARM_UP = 5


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
    pipeline = Pipeline(ctx, Lens.guess(size), Choices({"auto": arcolor.Auto()}))
    settings, source = Settings(subject=subject, drifting=True), bundled_footage(size, footage).frames()

    def frame() -> dict[str, float]:
        moments = [time.perf_counter()]
        seen = next(source)
        stages = {
            "source": lambda: pipeline.load(seen.pixels, seen.seconds, settings),
            "tracking": lambda: pipeline.track(seen.pixels),
            "rendering": lambda: pipeline.render(settings),
            "occlusion": lambda: pipeline.find_occluders(settings),
            "compositing": lambda: pipeline.composite(settings),
            "read-back": pipeline.picture,
        }
        for stage in stages.values():
            stage()
            ctx.finish()
            moments.append(time.perf_counter())
        return {
            name: 1e3 * (end - start) for name, (start, end) in zip(stages, itertools.pairwise(moments), strict=True)
        }

    def relit_frame() -> dict[str, float]:
        settings.placement = settings.placement._replace(turn=settings.placement.turn + 1)
        return frame()

    timed = [frame() for _ in range(_WARM_UP + frames)][_WARM_UP:]
    relit = float(np.mean([relit_frame()["rendering"] for _ in range(_WARM_UP)]))
    pipeline.close()
    source.close()
    means = {name: float(np.mean([each[name] for each in timed])) for name in timed[0]}
    return DemoTiming(1e3 / sum(means.values()), means, max(relit - means["rendering"], 0))
