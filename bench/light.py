"""Times a steady frame of the demo under an environment and a window, in turn with the lamp: light.py SKY.hdr"""

import sys
from pathlib import Path

import numpy as np
from frame_times import frame_times

from arcolor.ar.stage.light.environment import read_environment
from arcolor.ar.stage.light.portal import Portal
from arcolor.ar.stage.light.surroundings import Surroundings
from arcolor.compositor.methods import METHODS
from arcolor.demo.pipeline import Choices, Pipeline
from arcolor.gl.context import create_headless
from arcolor.media.live.sources import bundled_footage
from arcolor.resources import HAND_HELD_FOOTAGE

SIZE, FRAMES = (720, 480), 140


def main() -> None:
    ctx, sky = create_headless(), read_environment(Path(sys.argv[1]))
    lights = {"lamp": Surroundings(), "open": Surroundings(sky), "window": Surroundings(sky, [Portal(-70, 35, 50, 40)])}
    pipelines = [Pipeline(ctx, SIZE, Choices(METHODS, surroundings=each)) for each in lights.values()]
    times = frame_times(pipelines, bundled_footage(SIZE, HAND_HELD_FOOTAGE), FRAMES)
    for name, first, ratio in zip(lights, times[0], np.median(times / times[:, :1], axis=0), strict=True):
        print(f"{name}: the first frame takes {first:.1f} s, and a steady one {ratio:.2f} times the lamp's")


if __name__ == "__main__":
    main()
