"""Times arcolor beside other colour matchers in one run, prints a table, and draws a chart.

Each takes a camera frame and an RGBA render as arrays, and returns the composite. The object covers a fifth of the
frame. The libraries are given only its pixels, which favours them. Needs: pip install ".[bench]"
"""

import argparse
import importlib.util
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import cv2
import numpy as np
from skimage.exposure import match_histograms

import arcolor
from arcolor.benchmark import sample_inputs
from arcolor.cli import values
from arcolor.gl.context import create_headless
from arcolor.media.picture import Array, Size

Contender = Callable[[Array, Array], Array]
BASELINE = "OpenCV, 8-bit Lab"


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
        BASELINE: opencv,
        "OpenCV, float Lab": lambda camera, rendered: opencv(camera, rendered, floating=True),
        "scikit-image, histograms": on_covered_pixels(lambda *pair: match_histograms(*pair, channel_axis=-1)),
    }
    if not importlib.util.find_spec("color_matcher"):
        print("color-matcher is not installed, so it is left out.", file=sys.stderr)
        return found
    from color_matcher import ColorMatcher

    return found | {"color-matcher, mkl": on_covered_pixels(lambda *pair: ColorMatcher().transfer(*pair, "mkl"))}


def race(size: Size, rounds: int) -> dict[str, float]:
    """Median milliseconds. They take turns, so that whatever else the machine is doing slows them alike."""
    frames = [sample_inputs(size, step, "overlay") for step in range(4)]
    with ExitStack() as stack:
        ours = {
            name: stack.enter_context(arcolor.Compositor(method=name)) for name in ("auto", "transfer", "mkl", "cdf")
        }
        contenders = {f"arcolor, {name}": each.composite for name, each in ours.items()} | rivals()
        times: dict[str, list[float]] = {name: [] for name in contenders}
        for turn in range(2 + rounds):
            for name, contender in contenders.items():
                start = time.perf_counter()
                contender(*frames[turn % len(frames)])
                times[name].append(1e3 * (time.perf_counter() - start))
    return {name: float(np.median(taken[2:])) for name, taken in times.items()}


def draw_chart(results: dict[str, dict[str, float]], renderer: str, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((3 + 2.4 * len(results), 3.2), layout="constrained")
    for axes, (size, times) in zip(
        figure.subplots(1, len(results), sharey=True, squeeze=False)[0], results.items(), strict=True
    ):
        speeds = {name: times[BASELINE] / taken for name, taken in reversed(times.items())}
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
    parser.add_argument("--rounds", type=values.count, default=20)
    parser.add_argument("-o", "--output", type=Path, default=Path("speed.png"), help="the chart")
    arguments = parser.parse_args()
    if not importlib.util.find_spec("matplotlib"):
        parser.error('the chart needs matplotlib: pip install ".[bench]"')
    ctx = create_headless()
    renderer = ctx.info["GL_RENDERER"]
    ctx.release()

    results = {"{}x{}".format(*size): race(size, arguments.rounds) for size in arguments.sizes}
    print(f"On {renderer}: median ms, and speed against the 8-bit script.\n")
    print(f"| | {' | '.join(results)} |\n{'| --- ' * (len(results) + 1)}|")
    for name in next(iter(results.values())):
        cells = (f"{times[name]:.1f} ({times[BASELINE] / times[name]:.2f}x)" for times in results.values())
        print(f"| {name} | {' | '.join(cells)} |")
    draw_chart(results, renderer, arguments.output)


if __name__ == "__main__":
    main()
