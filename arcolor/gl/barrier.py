"""Lets other Python threads run while a software renderer catches up."""

from collections.abc import Callable

import moderngl

from arcolor.gl import raw
from arcolor.gl.tuning import tuning_for

Barrier = Callable[[], object]


def barrier_for(ctx: moderngl.Context, gl: raw.Functions) -> Barrier:
    """Returns what to call before moderngl draws a pass that reads an earlier one. On a GPU it does nothing.

    A software renderer would wait inside that draw call, during which moderngl holds the interpreter's lock. This
    waits just before it, without the lock.
    """
    return gl.Finish if tuning_for(ctx.info["GL_RENDERER"]).waits_for_inputs else lambda: None
