"""The window's own shaders, and how what they draw is laid over the picture."""

from collections.abc import Iterator
from contextlib import contextmanager

import moderngl

from arcolor.resources import shader_text


def program(ctx: moderngl.Context, name: str) -> moderngl.Program:
    """Of the two files with that name in shaders/demo/."""
    vertex, fragment = (f"#version 330 core\n{shader_text(f'demo/{name}.{stage}', {})}" for stage in ("vert", "frag"))
    return ctx.program(vertex, fragment)


@contextmanager
def blending(ctx: moderngl.Context) -> Iterator[None]:
    """By straight alpha. The window itself stays opaque."""
    ctx.enable_only(moderngl.BLEND)
    ctx.blend_func = moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ZERO, moderngl.ONE  # type: ignore[assignment]
    yield
    ctx.enable_only(moderngl.NOTHING)
