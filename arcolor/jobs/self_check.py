"""Runs every method as users do, on this machine's driver, against values that follow from its definition."""

from collections.abc import Iterator
from typing import Any

import moderngl
import numpy as np

import arcolor
from arcolor.arrays import Array
from arcolor.gl.context import create_headless

_WIDTH, _HEIGHT, _FRAMES, _TOLERANCE = 256, 160, 3, 3  # The last is in levels of 255.


def self_check() -> dict[str, bool]:
    """Whether each check passed, on arrays and on textures."""
    ctx = create_headless()
    try:
        passed = {"CIELab of red": _red_is_right(ctx)}
        for name, options, inputs, expected in _cases():
            with arcolor.Compositor(ctx, **options) as compositor:
                pictures = _composited(ctx, compositor, inputs)
            passed[name] = all(np.abs(each - expected).max() <= _TOLERANCE for each in pictures)
        return passed
    finally:
        ctx.release()


def _red_is_right(ctx: moderngl.Context) -> bool:
    red = np.full((8, 8, 3), (255, 0, 0), np.uint8)
    with arcolor.Compositor(ctx, method=arcolor.Transfer("lab")) as compositor:
        compositor.composite(red, red)
        return bool(np.abs(np.subtract(compositor.statistics().target.mean, (53.24, 80.09, 67.20))).max() < 0.2)


def _cases() -> Iterator[tuple[str, dict[str, Any], list[Array], Array | float]]:
    """The camera shows the render's own greys under some curve, so a right match gives the camera's picture."""
    y, x = np.mgrid[:_HEIGHT, :_WIDTH]
    greys = np.dstack([0.5 + 0.2 * np.sin(x / 9 + np.sin(y / 13)) + 0.15 * np.sin(y / 7 + x / 31)] * 3)
    opaque, linear = np.ones((_HEIGHT, _WIDTH, 1)), 0.15 + 0.5 * greys
    rendered, tinted = np.dstack([greys, opaque]), greys * (0.9, 0.8, 0.7)
    lab = (0.2 + 0.65 * np.cbrt(greys)) ** 3  # A straight line in CIELab (E).
    yield "none", {"method": "none"}, [linear, rendered], 255 * greys
    yield "blend", {"method": "blend"}, [linear, rendered], 255 * (linear.mean() + 0.8 * (greys - greys.mean()))
    yield "transfer", {"method": "transfer"}, [lab, rendered], 255 * lab
    yield "cdf", {"method": "cdf"}, [lab, rendered], 255 * lab
    yield "mkl", {"method": "mkl"}, [linear, rendered], 255 * linear
    yield "fit", {"method": "fit"}, [tinted, rendered, rendered, opaque], 255 * tinted
    yield "auto", {"reference": greys}, [tinted, rendered], 255 * tinted
    yield (
        "tone map",
        {"method": "none", "tone_map": arcolor.ToneMap()},
        [greys, opaque.repeat(4, 2)],
        108.9,
    )  # 0.18 / 1.18.


def _composited(ctx: moderngl.Context, compositor: arcolor.Compositor, inputs: list[Array]) -> list[Array]:
    """A few frames from arrays and from textures, with the default smoothing."""
    arrays: list[Any] = [np.rint(255 * each).astype(np.uint8) for each in inputs]
    textures: list[Any] = [ctx.texture((_WIDTH, _HEIGHT), each.shape[2], each) for each in arrays]
    target = ctx.framebuffer([ctx.texture((_WIDTH, _HEIGHT), 4)])
    pictures = [compositor.composite(*arrays) for _ in range(_FRAMES)]
    compositor.reset()
    for _ in range(_FRAMES):
        compositor.draw(*textures, target=target)  # type: ignore[misc]
        pictures.append(np.frombuffer(target.read(), np.uint8).reshape(pictures[0].shape))
    return pictures
