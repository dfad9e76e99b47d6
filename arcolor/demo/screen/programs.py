"""The window's own shaders."""

import moderngl

from arcolor.resources import shader_text


def program(ctx: moderngl.Context, name: str) -> moderngl.Program:
    """Of the two files with that name in shaders/demo/."""
    vertex, fragment = (f"#version 330 core\n{shader_text(f'demo/{name}.{stage}', {})}" for stage in ("vert", "frag"))
    return ctx.program(vertex, fragment)
