"""Times arcolor beside other colour matchers in one run, prints a table, and draws a chart.

Each takes a camera frame and an RGBA render as arrays, and returns the composite. The object covers a fifth of the
frame. The libraries are given only its pixels, which favours them. Needs: pip install ".[bench]"
"""

import argparse
import importlib.util
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from skimage.exposure import match_histograms

import arcolor
from arcolor.arrays import Array, Size
from arcolor.cli import values
from arcolor.gl.context import create_headless
from arcolor.jobs.benchmark import sample_inputs

Contender = Callable[[Array, Array], Array]


class Result(NamedTuple):
    median_ms: float
    script_ms: float
    """That of the 8-bit OpenCV script, in the same turns."""

    @property
    def speed(self) -> float:
        return self.script_ms / self.median_ms


def opencv(camera: Array, rendered: Array, *, floating: bool = False) -> Array:
    """Mean and deviation transfer, as a user would write it."""
    alpha, colours = cv2.extractChannel(rendered, 3), cv2.cvtColor(rendered, cv2.COLOR_RGBA2RGB)
    target, source = (
        cv2.cvtColor(each * np.float32(1 / 255) if floating else each, cv2.COLOR_RGB2Lab) for each in (camera, colours)
    )
    (mean, deviation), (source_mean, source_deviation) = cv2.meanStdDev(target), cv2.meanStdDev(source, mask=alpha)
    gain = deviation / source_deviation
    moved = cv2.transform(source, np.hstack([np.diagflat(gain), mean - gain * source_mean]))
    matched = cv2.cvtColor(moved, cv2.COLOR_Lab2RGB)
    weight = alpha * np.float32(1 / 255)
    return cv2.blendLinear(cv2.convertScaleAbs(matched, alpha=255) if floating else matched, camera, weight, 1 - weight)


def on_covered_pixels(match: Contender) -> Contender:
    def composite(camera: Array, rendered: Array) -> Array:
        result, covered = camera.copy(), rendered[..., 3] > 0
        result[covered] = np.clip(match(rendered[covered][:, None, :3], camera), 0, 255)[:, 0]
        return result

    return composite


def rivals() -> dict[str, Contender]:
    found: dict[str, Contender] = {
        "OpenCV, 8-bit Lab": opencv,
        "OpenCV, float Lab": lambda camera, rendered: opencv(camera, rendered, floating=True),
        "scikit-image, histograms": on_covered_pixels(lambda *pair: match_histograms(*pair, channel_axis=-1)),
    }
    if not importlib.util.find_spec("color_matcher"):
        print("color-matcher is not installed, so it is left out.", file=sys.stderr)
        return found
    from color_matcher import ColorMatcher

    return found | {"color-matcher, mkl": on_covered_pixels(lambda *pair: ColorMatcher().transfer(*pair, "mkl"))}


def duel(contender: Contender, frames: list[list[Array]], rounds: int) -> Result:
    """It takes turns with the baseline, so that whatever else the machine is doing slows them alike."""
    times = np.zeros((2 + rounds, 2))
    for turn, side in np.ndindex(times.shape):
        start = time.perf_counter()
        (contender, opencv)[side](*frames[turn % len(frames)])
        times[turn, side] = time.perf_counter() - start
    its, baseline = np.median(times[2:], axis=0).tolist()
    return Result(1e3 * its, 1e3 * (its if contender is opencv else baseline))


def race(size: Size, rounds: int) -> dict[str, Result]:
    frames, results = [sample_inputs(size, step, "overlay") for step in range(4)], {}
    for method in ("auto", "transfer", "mkl", "cdf"):
        with arcolor.Compositor(method=method) as compositor:
            results[f"arcolor, {method}"] = duel(compositor.composite, frames, rounds)
    return results | {name: duel(rival, frames, rounds) for name, rival in rivals().items()}


def draw_chart(results: dict[str, dict[str, Result]], renderer: str, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((3 + 2.4 * len(results), 3.2), layout="constrained")
    for axes, (size, times) in zip(
        figure.subplots(1, len(results), sharey=True, squeeze=False)[0], results.items(), strict=True
    ):
        speeds = {name: result.speed for name, result in reversed(times.items())}
        bars = axes.barh(
            list(speeds), speeds.values(), color=["#d9730d" if "arcolor" in name else "#999" for name in speeds]
        )
        axes.bar_label(bars, fmt="%.2fx", padding=3)
        axes.set(title=size, xticks=[], xlim=(0, 1.3 * max(speeds.values())))
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    figure.supxlabel(f"Speed against the 8-bit OpenCV script, on {renderer}", fontsize="medium")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=values.size, default=[(720, 480), (1920, 1080), (3840, 2160)])
    parser.add_argument("--rounds", type=values.count, default=30)
    parser.add_argument("-o", "--output", type=Path, default=Path("speed.png"), help="the chart")
    arguments = parser.parse_args()
    if not importlib.util.find_spec("matplotlib"):
        parser.error('the chart needs matplotlib: pip install ".[bench]"')
    ctx = create_headless()
    renderer = ctx.info["GL_RENDERER"]
    ctx.release()

    results = {"{}x{}".format(*size): race(size, arguments.rounds) for size in arguments.sizes}
    print(f"On {renderer}: median ms, those of the 8-bit script in the same turns, and the ratio.\n")
    print(f"| | {' | '.join(results)} |\n{'| --- ' * (len(results) + 1)}|")
    for name in next(iter(results.values())):
        cells = (
            f"{it.median_ms:.1f} against {it.script_ms:.1f} ({it.speed:.1f}x)"
            for it in (each[name] for each in results.values())
        )
        print(f"| {name} | {' | '.join(cells)} |")
    draw_chart(results, renderer, arguments.output)


if __name__ == "__main__":
    main()
