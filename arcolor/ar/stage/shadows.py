"""Depth maps of the object, as seen from far away."""

from typing import Any

import moderngl
import numpy as np

from arcolor.ar.stage.gpu_model import GpuModel
from arcolor.arrays import Array, unit


class ShadowMap:
    def __init__(self, ctx: moderngl.Context, side: int) -> None:
        self.texture = ctx.depth_texture((side, side))
        self.texture.repeat_x = self.texture.repeat_y = False
        self.texture.compare_func, self.texture.filter = "", (moderngl.NEAREST, moderngl.NEAREST)
        # With no colour at all, moderngl leaves a read buffer set that strict OpenGL 3.3 calls incomplete.
        self._target = ctx.framebuffer([ctx.renderbuffer((side, side), 1)], self.texture)

    def draw(self, gpu_model: GpuModel, direction: Array) -> dict[str, Any]:
        """Returns the uniforms of `in_shadow_map` in shaders/stage/light.glsl."""
        across = unit(np.array([-direction[1], direction[0] + 1e-9, 0]))
        self._uniforms: dict[str, Any] = {
            "light_axes": np.array([across, np.cross(direction, across), direction]).T,
            "bounds": gpu_model.bounds,
        }
        self._target.use()
        self._target.clear()
        self.add(gpu_model, np.eye(4))
        return self._uniforms

    def add(self, gpu_model: GpuModel, to_own: Array) -> None:
        """Draws a model into the map that was drawn last, whose object's frame `to_own` takes it to."""
        self._target.use()
        gpu_model.draw_depth(**self._uniforms, to_own=to_own)

    def visible(self, gpu_model: GpuModel, direction: Array, points: Array, normals: Array) -> Array:
        """Whether each point sees that far. It waits for the GPU."""
        axes, (*middle, radius), side = (
            self.draw(gpu_model, direction)["light_axes"],
            gpu_model.bounds,
            self.texture.width,
        )
        depths = np.frombuffer(self.texture.read(), np.float32)
        lifted = points + normals * np.float32(3 * radius / side) - np.array(middle, np.float32)
        x, y, z = (axes * (0.5, 0.5, -0.5) / radius).T.astype(np.float32) @ lifted.T + 0.5
        columns, rows = ((each * side).clip(0, side - 1).astype(np.int32) for each in (x, y))
        return np.asarray(depths[rows * side + columns] >= np.minimum(z - 1 / side, 1))
