"""The shaders of the scene and the demo."""

import re
from typing import Any

import moderngl
import numpy as np

from arcolor.resources import SHADERS

_INCLUDE = re.compile(r'^#include "(.+)"$', re.MULTILINE)


def source(file: str) -> str:
    """`file`, and any that it includes, is named from shaders/."""

    def expanded(name: str) -> str:
        text = (SHADERS / name).read_text(encoding="utf-8")
        return _INCLUDE.sub(lambda line: expanded(line[1]), text)

    return f"#version 330 core\n{expanded(file)}"


class Programs(dict[str, moderngl.Program]):
    """Each is compiled when it is first asked for, from the two files of its name."""

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx

    def __missing__(self, name: str) -> moderngl.Program:
        program = self[name] = self._ctx.program(source(f"{name}.vert"), source(f"{name}.frag"))
        return program


def set_uniforms(program: moderngl.Program, **uniforms: Any) -> None:
    """Those of them that it has. Arrays are matrices."""
    for name, value in uniforms.items():
        if program.get(name, None) is not None:
            program[name] = tuple(value.T.ravel()) if isinstance(value, np.ndarray) else value
