"""The shaders of the scene and the demo."""

import functools
from typing import Any

import moderngl
import numpy as np

from arcolor.resources import shader_text


def source(file: str, *switches: str) -> str:
    return "\n".join(["#version 330 core", *(f"#define {each}" for each in switches), shader_text(file, {})])


class Programs:
    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self.get = functools.cache(self._compiled)
        """By the name of its two files, and the switches to define. It is compiled when it is first asked for."""
        self.capturing = functools.cache(self._compiled_for_capture)
        """A vertex shader alone, by its name and that of the output to keep."""

    def _compiled_for_capture(self, name: str, output: str) -> moderngl.Program:
        return self._ctx.program(source(f"{name}.vert"), varyings=(output,))

    def _compiled(self, name: str, *switches: str) -> moderngl.Program:
        return self._ctx.program(source(f"{name}.vert", *switches), source(f"{name}.frag", *switches))


def set_uniforms(program: moderngl.Program, **uniforms: Any) -> None:
    """Those of them that it has. Textures take the units in turn."""
    unit = 0
    for name, value in uniforms.items():
        if program.get(name, None) is None:
            continue
        if isinstance(value, moderngl.Texture):
            value.use(unit)
            value, unit = unit, unit + 1
        program[name] = tuple(value.T.ravel().tolist()) if isinstance(value, np.ndarray) else value
