"""Loads the demo's own shaders."""

import moderngl

from arcolor.resources import SHADERS


def load_program(ctx: moderngl.Context, name: str) -> moderngl.Program:
    vertex, fragment = (SHADERS / "demo" / f"{name}.{stage}" for stage in ("vert", "frag"))
    return ctx.program(vertex.read_text(encoding="utf-8"), fragment.read_text(encoding="utf-8"))
