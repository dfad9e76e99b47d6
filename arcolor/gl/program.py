"""A linked pass, and what it takes."""

import ctypes
from typing import Any, NamedTuple

import moderngl
import numpy as np

from arcolor.gl.objects import Variable
from arcolor.gl.source import Defines, assemble

_SAMPLER, _UNSIGNED_SAMPLER = 0x8B5E, 0x8DD2
_SETTERS: dict[str, tuple[str, Any]] = {"f": ("fv", np.float32), "i": ("iv", np.int32), "I": ("uiv", np.uint32)}


class Uniform(NamedTuple):
    setter: str
    """Such as `Uniform2iv`."""
    location: int
    length: int
    dtype: type[np.generic]

    def pointer_to(self, value: Any) -> ctypes.c_void_p:
        """It keeps the values alive."""
        values = value.values if isinstance(value, Variable) else np.array(value, self.dtype, order="C")
        assert values.dtype == self.dtype
        return values.ctypes.data_as(ctypes.c_void_p)


class Program:
    """With no fragment shader, the vertex shader's output `captured` goes to a buffer."""

    def __init__(
        self, mgl: moderngl.Context, vertex_shader: str, fragment_shader: str | None, defines: Defines
    ) -> None:
        self.linked = mgl.program(
            assemble(vertex_shader, defines),
            assemble(fragment_shader, defines) if fragment_shader else None,
            varyings=() if fragment_shader else ("captured",),
        )
        self.name = self.linked.glo
        self.uniforms: dict[str, Uniform] = {}
        self.samplers: dict[str, bool] = {}
        """In the order of their texture units: whether each reads integers."""
        self.block = ""
        """A pass has one uniform block at most."""
        for name in self.linked:
            member: Any = self.linked[name]
            if isinstance(member, moderngl.UniformBlock):
                self.block, member.binding = name, 0
            elif getattr(member, "gl_type", None) in (_SAMPLER, _UNSIGNED_SAMPLER):
                member.value = len(self.samplers)
                self.samplers[name] = member.gl_type == _UNSIGNED_SAMPLER
            elif isinstance(member, moderngl.Uniform):
                suffix, dtype = _SETTERS[member.fmt[-1]]  # type: ignore[attr-defined]
                setter = f"Uniform{member.dimension}{suffix}"
                self.uniforms[name] = Uniform(setter, member.location, member.array_length, dtype)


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
