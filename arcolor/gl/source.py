"""Assembles a shader's text from its file, its includes and its defines."""

from collections.abc import Mapping

from arcolor.resources import shader_text

Defines = Mapping[str, int | str]


def assemble(name: str, defines: Defines) -> str:
    """GLSL 330 for a file in shaders/."""
    numbers = "".join(f"#define {key} {value:d}\n" for key, value in defines.items() if isinstance(value, int))
    return f"#version 330 core\n{numbers}{shader_text(name, defines)}"
