"""Turns a frame's linear renders into sRGB ones, before anything is measured."""

from typing import Any

import numpy as np

from arcolor.gl.objects import Array, Texture
from arcolor.gl.pyramid import Pyramid
from arcolor.gl.source import Defines
from arcolor.stages.blur import blur
from arcolor.stages.buffers import Buffer
from arcolor.stages.frame import Frame
from arcolor.stages.survey import Survey
from arcolor.stages.tiles import tile_grid
from arcolor.tone_map import ADAPTIVE_CURVES, MOST_POINTS, Points, ToneMap

_CELLS = 50  # Of the bilateral grid, along the frame's longer side: a deviation of 2%, as in Durand and Dorsey 2002.
_SLABS = 8  # As in shaders/tone/grid.glsl.


def apply_tone_map(survey: Survey, tone_map: ToneMap, smoothing: float) -> None:
    frame, tiles = survey.frame, survey.tiles
    curve = tone_map.curve if isinstance(tone_map.curve, str) else "points"
    uniforms: dict[str, Any] = frame.upload(roles=("rendered", "real", "mask")) | {
        "tiles": tiles.counts,
        "key": tone_map.key,
        "exposure": tone_map.exposure,
        "contrast": tone_map.contrast,
        "saturation": tone_map.saturation,
    }
    if curve in ADAPTIVE_CURVES:
        uniforms["log_average"] = _log_average(frame, survey.memory, smoothing, uniforms)
    if curve == "bilateral":
        uniforms |= _bilateral_grid(frame, uniforms)
    if not isinstance(tone_map.curve, str):
        uniforms |= {"points": _with_slopes(tone_map.curve), "last_point": len(tone_map.curve) - 1}

    roles = [role for role in ("rendered", "real") if role in frame.buffers]
    mapped = frame.device.target("tone mapped", frame.size, outputs=len(roles), dtype="f2")
    defines: Defines = {
        "CURVE": f"tone/curves/{curve}.glsl",
        "CORRECTION": f"tone/corrections/{tone_map.correction}.glsl",
        "FIXED_SATURATION": tone_map.saturation is not None,
    }
    frame.device.clear(mapped)
    frame.device.run(
        "tone/map.frag",
        mapped,
        {**frame.defines, **defines},
        vertex_shader="tiles.vert",
        quads=tiles.number,
        **uniforms,
    )
    frame.replace({role: Buffer(each, frame.size, 4) for role, each in zip(roles, mapped.textures, strict=True)})


def _log_average(frame: Frame, memory: dict[str, Any], smoothing: float, uniforms: dict[str, Any]) -> Texture:
    device, held = frame.device, memory.get("log-average")
    pyramid = Pyramid(device, "reduce_sum.frag", "logarithms", tile_grid(frame))
    device.run("tone/sum_logarithms.frag", pyramid.base, frame.defines, **uniforms)
    sums = pyramid.top().texture
    average = memory["log-average"] = device.other_target("log-average", (1, 1), held)
    rate = 1 - np.exp(-1 / smoothing) if held else 1
    device.run("tone/adapt.frag", average, sums=sums, held=held.texture if held else sums, rate=float(rate))
    return average.texture


def _bilateral_grid(frame: Frame, uniforms: dict[str, Any]) -> dict[str, Any]:
    side = -(-max(frame.size) // _CELLS)
    cells = -(-frame.size[0] // side), -(-frame.size[1] // side)
    grid = frame.device.target("bilateral grid", (cells[0] * _SLABS, cells[1]), outputs=2)
    layout: dict[str, Any] = {"cell_side": side, "cells": cells}
    frame.device.run("tone/fill_grid.frag", grid, frame.defines, **uniforms, **layout)
    # The cells themselves, and interpolating between them, make up the rest of a deviation of one cell.
    blur(frame.device, grid, "bilateral grid", deviation=0.75**0.5, pane_width=cells[0])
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
