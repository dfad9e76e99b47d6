"""Runs a method's solver on the GPU, and holds its map steady from frame to frame."""

from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from arcolor.compositor.frames.frame import Frame
from arcolor.gl.commands import Commands
from arcolor.gl.device import Device
from arcolor.gl.objects import Store, Target, Texture, Uniforms, Variable
from arcolor.gl.pyramid import Pyramid
from arcolor.gl.source import Defines

# As in the shaders' state.glsl: the vec4s that follow the map's, and how many each invocation of solve.glsl writes.
_BOOKKEEPING, _CHUNK = 7, 8
_SHARES, _SIGNATURE = 32, 4  # The shares of the signature follow them, and each has this many.
TABLE = 1024, 3  # As in shaders/compositor/passes/solve/table.glsl: nodes, by axes.


class Solver(NamedTuple):
    """What is left to do, once a method's passes have reduced the frame to a few values."""

    shader: str
    """A file in shaders/compositor/methods, which finds the coefficients."""
    map: str
    """A file in shaders/compositor/methods/maps, which applies them. A blend of two sets must give a map in between."""
    coefficients: int
    """How many vec4s."""
    uniforms: Uniforms
    defines: Defines = MappingProxyType({})
    moments: Pyramid | None = None
    """Of the source and the camera in the method's space, if it has measured them."""
    field: int = 0
    """How many nodes the uniform `field` has, if the map varies over the frame."""
    table: Texture | None = None
    """Curves for maps/table.glsl, which then takes the place of `map`. The coefficients only judge how much changed."""
    smooths: bool = True
    """False if the coefficients are steady already."""


class ColourMap(NamedTuple):
    """A function of sRGB colours, whose coefficients stay on the GPU."""

    defines: Defines
    uniforms: Uniforms


class SolvePass:
    """For one method. Each frame reads the last one's map, and writes the other of a pair."""

    def __init__(self, device: Device, key: str) -> None:
        self._device, self._key = device, key
        self._states: list[Store] = []
        self._tables: list[Target] = []
        self._has_history = Variable(np.int32)

    def reset(self) -> None:
        self._has_history.set(False)

    def record(self, commands: Commands, frame: Frame, solver: Solver, smoothing: float) -> ColourMap:
        defines: Defines = {
            "MAP": f"compositor/methods/maps/{solver.map}",
            "COEFFICIENTS": solver.coefficients,
            "FIELD": solver.field,
            **solver.defines,
        }
        length = _CHUNK * -(-(solver.coefficients + solver.field + _BOOKKEEPING) // _CHUNK)
        shares = range(length, length + _SHARES * _SIGNATURE, _SIGNATURE)
        state, history = self._states = self._states or [
            self._device.store(key, shares.stop) for key in (self._key, f"last {self._key}")
        ]
        defines = {**defines, **state.defines}
        commands.flush()
        commands.call(state.swap, history)
        if smoothing and solver.smooths:
            samples = frame.samples(commands, of_source=False)
            signing: Defines = {**samples.defines, "COEFFICIENTS": 0, "FIELD": 0}
            commands.compute("compositor/passes/solve/signature.glsl", history, shares, signing, samples.uniforms)
        commands.call(frame.prepare)
        smoother = {"has_history": self._has_history, "time_constant": smoothing}
        uniforms = {"age": 0, **solver.uniforms, **smoother, **history.uniforms}
        solving: Defines = {
            **defines,
            "SOLVER": f"compositor/methods/{solver.shader}",
            "SMOOTHING": smoothing > 0,
            "SIGNED": solver.smooths,
        }
        commands.compute("compositor/passes/solve/solve.glsl", state, range(0, length, _CHUNK), solving, uniforms)
        colour_map = ColourMap(defines, state.uniforms)
        if solver.table:
            table = self._smooth_table(commands, defines, {**smoother, "fresh": solver.table, **state.uniforms})
            colour_map = ColourMap(
                {**defines, "MAP": "compositor/methods/maps/table.glsl"}, {**state.uniforms, "table": table}
            )
        commands.call(self._has_history.set, True)
        return colour_map

    def _smooth_table(self, commands: Commands, defines: Defines, uniforms: Uniforms) -> Texture:
        self._tables = self._tables or [self._device.target(key, TABLE, channels=2) for key in ("table", "last table")]
        table, history = self._tables
        commands.call(table.swap, history)
        commands.draw(
            "compositor/passes/solve/smooth_table.frag", table, defines, {**uniforms, "history": history.texture}
        )
        return table.texture
