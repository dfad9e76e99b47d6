"""Draws a silhouette's winding number, which is above 0 at each sample that the original mesh would cover."""

from typing import Any

import moderngl
import numpy as np

from arcolor.ar.stage.box_target import BoxTarget
from arcolor.ar.stage.silhouette import Silhouette
from arcolor.arrays import Array, Size
from arcolor.gl.objects import Rect
from arcolor.gl.program import set_uniforms
from arcolor.gl.programs import Programs


class WindingPass:
    def __init__(self, ctx: moderngl.Context, programs: Programs, size: Size, samples: int) -> None:
        self._ctx, self.target = ctx, BoxTarget(ctx, size, 1, samples, has_depth=False)
        self._corners = ctx.buffer(reserve=2**16, dynamic=True)
        self._fan = ctx.vertex_array(programs.pair("stage/winding"), [(self._corners, "3f f", "position", "count")])

    def draw(self, silhouette: Silhouette, box: Rect, eye: Array, **uniforms: Any) -> None:
        """Each edge makes a triangle with one common point, which adds to the number or takes from it as it faces."""
        ends, counts = silhouette.edges(eye)
        corners = np.empty((len(ends), 3, 4), np.float32)
        corners[:, :2, :3], corners[..., 3] = silhouette.positions.take(ends, axis=0), counts[:, None]
        corners[:, 2, :3] = corners[:, 0, :3].sum(axis=0) / max(len(ends), 1)
        self.target.begin(box)
        if corners.nbytes > self._corners.size:
            self._corners.orphan(2 * corners.nbytes)
        self._corners.write(corners.tobytes())
        self._ctx.front_face, self._ctx.blend_func = "cw", (moderngl.ONE, moderngl.ONE)  # Rows run downwards.
        self._ctx.enable_only(moderngl.BLEND)
        set_uniforms(self._fan.program, **uniforms)
        self._fan.render(vertices=3 * len(ends))
        self._ctx.enable_only(moderngl.NOTHING)
