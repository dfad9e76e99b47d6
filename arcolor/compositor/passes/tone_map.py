"""Turns a frame's linear renders into sRGB ones, before anything is measured."""

import math
from typing import Any

import numpy as np

from arcolor.arrays import Array
from arcolor.compositor.frames.frame import RENDERS, Frame
from arcolor.compositor.passes.blur import blur
from arcolor.compositor.tone_map import ADAPTIVE_CURVES, MOST_POINTS, Points, ToneMap
from arcolor.gl.commands import Commands
from arcolor.gl.device import Device
from arcolor.gl.objects import Target, Texture, Uniforms, Variable, ceil_divide
from arcolor.gl.pyramid import Pyramid
from arcolor.gl.source import Defines

_CELLS = 50  # Of the bilateral grid, along the frame's longer side: a deviation of 2%, as in Durand and Dorsey 2002.
_SLABS, _CELL_SAMPLES = 8, 8  # As in shaders/compositor/passes/tone_map/grid.glsl.


class ToneMapPass:
    """Keeps the level that the curve has adapted to."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._averages: list[Target] = []
        self._rate = Variable(np.float32)
        self.reset()

    def reset(self) -> None:
        self._rate.set(1)

    def record(self, commands: Commands, frame: Frame, tone_map: ToneMap, smoothing: float) -> None:
        curve, tiles = tone_map.curve if isinstance(tone_map.curve, str) else "points", frame.tiles(commands)
        uniforms = {**frame.inputs(commands, RENDERS), **tiles.uniforms}
        uniforms |= {name: getattr(tone_map, name) for name in ("key", "exposure", "contrast", "saturation")}
        if curve in ADAPTIVE_CURVES:
            uniforms["log_average"] = self._adapt(commands, frame, uniforms, smoothing)
        if curve == "bilateral":
            uniforms |= _bilateral_grid(commands, frame, uniforms)
        if not isinstance(tone_map.curve, str):
            uniforms |= {"points": _with_slopes(tone_map.curve), "last_point": len(tone_map.curve) - 1}

        roles = ["rendered", "real"] if frame.differential else ["rendered"]
        if frame.linear:
            roles.append("emission")
        mapped = self._device.target("tone mapped", frame.size, outputs=len(roles), dtype="f2")
        defines: Defines = {
            **frame.defines,
            "CURVE": f"compositor/passes/tone_map/curves/{curve}.glsl",
            "CORRECTION": f"compositor/passes/tone_map/corrections/{tone_map.correction}.glsl",
            "FIXED_SATURATION": tone_map.saturation is not None,
            "FINDS_EMISSION": roles.index("emission") if frame.linear else 0,  # Which output it goes to.
        }
        commands.clear(mapped)
        shader = "compositor/passes/tone_map/map.frag"
        commands.draw(
            shader, mapped, defines, uniforms, vertex_shader="compositor/frames/tiles.vert", quads=tiles.number
        )
        for role, texture in zip(roles, mapped.textures, strict=True):
            frame.substitute(role, texture)

    def _adapt(self, commands: Commands, frame: Frame, uniforms: Uniforms, smoothing: float) -> Texture:
        pyramid = Pyramid(self._device, "logarithms", ceil_divide(frame.size, frame.sample_cell))
        cells = {**uniforms, "cell_size": frame.sample_cell}
        commands.draw("compositor/passes/tone_map/sum_logarithms.frag", pyramid.base, frame.defines, cells)
        self._averages = self._averages or [self._device.target(key, (1, 1)) for key in ("average", "last average")]
        average, history = self._averages
        commands.call(average.swap, history)
        inputs = {"sums": pyramid.top(commands).texture, "history": history.texture, "rate": self._rate}
        commands.draw("compositor/passes/tone_map/adapt.frag", average, {}, inputs)
        commands.call(self._rate.set, 1 - math.exp(-1 / smoothing) if smoothing else 1)
        return average.texture


def _bilateral_grid(commands: Commands, frame: Frame, uniforms: Uniforms) -> dict[str, Any]:
    side = -(-max(frame.size) // _CELLS)
    cells = ceil_divide(frame.size, (side, side))
    parts = -(-(_CELL_SAMPLES**2) // frame.device.tuning.samples)
    pyramid = Pyramid(frame.device, "bilateral grid", (1, parts), panes=(cells[0] * _SLABS, cells[1]), outputs=2)
    layout = {"cell_side": side, "cells": cells}
    commands.draw(
        "compositor/passes/tone_map/fill_grid.frag", pyramid.base, frame.defines, {**uniforms, **layout, "parts": parts}
    )
    grid = pyramid.top(commands)
    # The cells themselves, and interpolating between them, make up the rest of a deviation of one cell.
    blur(commands, grid, "bilateral grid", deviation=0.75**0.5, pane_width=cells[0])
    return layout | grid.as_uniforms("grid", linear=True)


def _with_slopes(points: Points) -> Array:
    """Rows of (in, out, slope) for a cubic that never overshoots: Fritsch and Butland 1984."""
    x, y = np.array(points).T
    gaps, secants = np.diff(x), np.diff(y) / np.diff(x)
    left, right = 2 * gaps[1:] + gaps[:-1], gaps[1:] + 2 * gaps[:-1]
    with np.errstate(divide="ignore"):
        inner = (left + right) / (left / secants[:-1] + right / secants[1:])
    rows = np.zeros((MOST_POINTS, 3))
    rows[: len(x)] = np.column_stack([x, y, [secants[0], *inner, secants[-1]]])
    return rows
