"""Times several of the demo's pipelines in turn, so that a noisy machine slows them all alike."""

import time
from collections.abc import Sequence
from contextlib import closing

import numpy as np

from arcolor.arrays import Array
from arcolor.demo.pipeline import Pipeline
from arcolor.demo.settings import Settings
from arcolor.media.live.sources import Playback


def frame_times(pipelines: Sequence[Pipeline], source: Playback, count: int) -> Array:
    """(frames, pipelines), in seconds."""
    settings, times = Settings(drifting=True), np.zeros((count, len(pipelines)))
    with closing(source.frames()) as frames:
        for row, frame in zip(times, frames, strict=False):
            for column, pipeline in enumerate(pipelines):
                start = time.perf_counter()
                pipeline.process(frame.pixels, frame.seconds, settings)
                pipeline.picture()
                row[column] = time.perf_counter() - start
    return times
