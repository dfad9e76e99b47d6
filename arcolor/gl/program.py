"""A linked pass, and the setting of its uniforms."""

from typing import Any

import moderngl
import numpy as np

from arcolor.gl.source import Defines, assemble

_SAMPLERS = (0x8B5E, 0x8DD2)  # sampler2D, usampler2D


class Program:
    """Drivers differ in which unused uniforms they keep, so one that is missing on either side is passed over.

    With no fragment shader, the vertex shader's output `captured` goes to a buffer.
    """

    def __init__(
        self, mgl: moderngl.Context, vertex_shader: str, fragment_shader: str | None, defines: Defines
    ) -> None:
        self._program = mgl.program(
            assemble(vertex_shader, defines),
            assemble(fragment_shader, defines) if fragment_shader else None,
            varyings=() if fragment_shader else ("captured",),
        )
        self.vertices = mgl.vertex_array(self._program, [])
        self.texture_units: dict[str, int] = {}
        self.block_bindings: dict[str, int] = {}
        self._uniforms: dict[str, moderngl.Uniform] = {}
        self._values: dict[str, Any] = {}
        for name in self._program:
            member = self._program[name]
            if isinstance(member, moderngl.UniformBlock):
                member.binding = self.block_bindings[name] = len(self.block_bindings)
            elif isinstance(member, moderngl.Uniform) and member.gl_type in _SAMPLERS:  # type: ignore[attr-defined]
                member.value = self.texture_units[name] = len(self.texture_units)
            elif isinstance(member, moderngl.Uniform):
                self._uniforms[name] = member

    def set(self, uniforms: dict[str, Any]) -> None:
        for name, uniform in self._uniforms.items():
            value = uniforms.get(name)
            if isinstance(value, np.ndarray):
                uniform.write(value.astype(np.float32).tobytes())
            elif value is not None and value != self._values.get(name):
                uniform.value = self._values[name] = value

    def release(self) -> None:
        self.vertices.release()
        self._program.release()
