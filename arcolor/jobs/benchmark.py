"""Times every method, on real photographs with an object over a fifth of the frame."""

import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import moderngl
import numpy as np

import arcolor
from arcolor.arrays import Array, Size
from arcolor.demo.stopwatch import DemoTiming, time_demo
from arcolor.errors import ArgumentError
from arcolor.gl.context import create_headless
from arcolor.gl.tuning import tuning_for
from arcolor.jobs import machine
from arcolor.kernels.dispatch import kernels_in_use
from arcolor.media.live.sources import bundled_footage
from arcolor.media.picture import Picture
from arcolor.media.stills.formats import read_still
from arcolor.resources import ASSETS, FOOTAGE, HAND_HELD_FOOTAGE

# This many frames are not timed, since they compile shaders. This many inputs take turns, so that no cache serves them.
_WARM_UP, _DISTINCT_FRAMES = 5, 4
_MOST_PIXELS = 10**8  # Of footage that is held in memory.


@dataclass(frozen=True)
class Timing:
    fps: float
    """From the mean frame time."""
    median_ms: float
    p99_ms: float
    matching_cost: float
    """The share of the frame rate that is lost against `none`, by the medians."""


@dataclass(frozen=True)
class Result:
    method: str
    mode: str
    end_to_end: Timing
    """`composite` on arrays: upload and read-back included."""
    textures_only: Timing
    """`draw` on textures, until the GPU has finished."""


@dataclass(frozen=True)
class Report:
    renderer: str
    opengl: str
    tuning: str
    kernels: str
    size: Size
    frames: int
    results: list[Result]
    demo: DemoTiming
    """With a camera that moves, as is the next."""
    animated_demo: DemoTiming
    """With the fox."""
    still_demo: DemoTiming
    still_fps: float
    """Of `composite` with the default method on real footage, from the mean frame time."""
    moving_fps: float
    version: str = arcolor.__version__
    system: str = field(default_factory=machine.system)
    cpu: str = field(default_factory=machine.cpu)


@dataclass(frozen=True)
class BenchmarkOptions:
    """The methods, and the options that they share."""

    methods: Mapping[str, Any]
    strength: float
    tone_map: arcolor.ToneMap | None
    artefacts: arcolor.Artefacts | None

    def compositor(self, ctx: moderngl.Context | None, name: str) -> arcolor.Compositor:
        return arcolor.Compositor(
            ctx, method=self.methods[name], strength=self.strength, tone_map=self.tone_map, artefacts=self.artefacts
        )


def run(size: Size, frames: int, compared: BenchmarkOptions) -> Report:
    ctx = create_headless()
    try:
        if max(size) > (largest := ctx.info["GL_MAX_TEXTURE_SIZE"]):
            raise ArgumentError(f"This OpenGL takes pictures of at most {largest} pixels a side.")
        results = [
            result for mode in ("overlay", "differential") for result in _race(ctx, size, frames, mode, compared)
        ]
        renderer = ctx.info["GL_RENDERER"]
        return Report(
            renderer,
            ctx.info["GL_VERSION"],
            tuning_for(renderer).name,
            kernels_in_use(),
            size,
            frames,
            results,
            time_demo(ctx, size, frames, HAND_HELD_FOOTAGE),
            time_demo(ctx, size, frames, HAND_HELD_FOOTAGE, "fox"),
            time_demo(ctx, size, frames, FOOTAGE),
            _on_footage(size, frames, FOOTAGE, compared),
            _on_footage(size, frames, HAND_HELD_FOOTAGE, compared),
        )
    finally:
        ctx.release()


def _on_footage(size: Size, frames: int, footage: Path, compared: BenchmarkOptions) -> float:
    """The clip is decoded first, and played forwards and backwards so that it has no cut."""
    count = min(_WARM_UP + frames, max(_MOST_PIXELS // (size[0] * size[1]), 2))
    source, rendered = bundled_footage(size, footage), _inputs(size, 0, "overlay", compared)[1]
    with closing(source.frames()) as decoded:
        pictures = [each.pixels for each in islice(decoded, min(count, source.length or count))]
    times = []
    with compared.compositor(None, "auto") as compositor:
        for picture in islice(cycle(pictures + pictures[-2:0:-1]), _WARM_UP + frames):
            start = time.perf_counter()
            compositor.composite(picture, rendered)
            times.append(time.perf_counter() - start)
    return frames / sum(times[_WARM_UP:])


def _inputs(size: Size, step: int, mode: str, compared: BenchmarkOptions) -> list[Array]:
    frame = sample_inputs(size, step, mode)
    if compared.tone_map:
        frame[1:3] = [Picture(each).linearised().pixels.astype(np.float16) for each in frame[1:3]]
    return frame


def _race(ctx: moderngl.Context, size: Size, frames: int, mode: str, compared: BenchmarkOptions) -> list[Result]:
    names = [name for name, method in compared.methods.items() if mode == "differential" or not method.needs_real]
    arrays = [_inputs(size, step, mode, compared) for step in range(_DISTINCT_FRAMES)]
    textures = [
        [ctx.texture(size, each.shape[2], each, dtype=f"f{each.itemsize}") for each in frame] for frame in arrays
    ]
    target = ctx.framebuffer([ctx.texture(size, 4)])

    def composite(compositor: arcolor.Compositor, step: int) -> None:
        compositor.composite(*arrays[step])

    def draw(compositor: arcolor.Compositor, step: int) -> None:
        compositor.draw(*textures[step], target=target)  # type: ignore[misc, arg-type]
        ctx.finish()

    timings = []
    for host, play in ((None, composite), (ctx, draw)):
        with ExitStack() as stack:
            compositors = {name: stack.enter_context(compared.compositor(host, name)) for name in names}
            timings.append(_time({name: partial(play, each) for name, each in compositors.items()}, frames))
    return [Result(name, mode, timings[0][name], timings[1][name]) for name in names]


def _time(contenders: dict[str, Callable[[int], None]], frames: int) -> dict[str, Timing]:
    """They take turns, so that whatever else the machine is doing slows them alike."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for turn in range(-_WARM_UP, frames):
        for name, play in contenders.items():
            start = time.perf_counter()
            play(turn % _DISTINCT_FRAMES)
            if turn >= 0:
                times[name].append((time.perf_counter() - start) * 1e3)
    plain = float(np.median(times["none"]))
    timings = {}
    for name, taken in times.items():
        median, p99 = np.percentile(taken, [50, 99]).tolist()
        timings[name] = Timing(1e3 * len(taken) / sum(taken), median, p99, 1 - plain / median)
    return timings


def sample_inputs(size: Size, step: int, mode: str) -> list[Array]:
    """Camera and render, and in differential mode a model of the lower half, with a shadow on it, and a mask."""
    width, height = size
    y, x = np.ogrid[:height, :width]

    def photograph(name: str) -> Array:
        pixels = read_still(ASSETS / "photos" / name)
        resized = pixels[y * len(pixels) // height, x * pixels.shape[1] // width]
        return np.dstack([resized, np.full((height, width), 255, np.uint8)])

    def disc(centre_x: float, centre_y: float) -> Array:
        inside: Array = ((x - centre_x) ** 2 + (y - centre_y) ** 2 < 0.2 * width * height / np.pi)[..., None]
        return inside

    scene = np.roll(photograph("board.jpg"), step * width // 80, axis=1)
    camera = (scene[..., :3] * (1.0, 0.85, 0.7)).astype(np.uint8)
    centre = width * (0.45 + 0.03 * step), height / 2
    thing, mask = photograph("coffee.png"), disc(*centre)
    if mode == "overlay":
        return [camera, thing * mask]
    real = scene * (y >= height // 2)[..., None]
    shaded = np.where(
        disc(centre[0] + width / 25, centre[1] + height / 25), real // np.array([2, 2, 2, 1], np.uint8), real
    )
    return [camera, np.where(mask, thing, shaded), real, mask * np.uint8(255)]
