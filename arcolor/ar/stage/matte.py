"""Makes the matte at the frame's own size, with its edge on the hand's edge."""

import moderngl
import numpy as np

from arcolor.ar.estimate import Matte
from arcolor.arrays import Size
from arcolor.gl.program import set_uniforms
from arcolor.gl.programs import Programs


class MattePass:
    def __init__(self, ctx: moderngl.Context, programs: Programs, size: Size) -> None:
        self._ctx = ctx
        self.texture = ctx.texture(size, 1, bytes(size[0] * size[1]))
        """How much of each pixel is covered by real things in front of the object."""
        self._target, self._is_clear = ctx.framebuffer([self.texture]), True
        self._quad = ctx.vertex_array(programs.pair("stage/refine_edge"), [])
        self._sides: list[moderngl.Texture] = []

    def update(self, matte: Matte | None, camera: moderngl.Texture) -> None:
        if not self._is_clear:
            self._target.scissor = 0, 0, self.texture.width, self.texture.height
            self._target.use()
            self._target.clear()
        self._is_clear = matte is None
        if matte is None:
            return
        if not self._sides or self._sides[0].size != matte.size:
            self._sides = [self._ctx.texture(matte.size, 4, bytes(4 * np.prod(matte.size))) for _ in range(2)]
        (left, top), (height, width), edge = matte.corner, matte.coverage.shape, Matte.near_edge(matte.coverage)
        texels = np.dstack([matte.coverage] * 4)
        for texture, colours in zip(self._sides, np.hsplit(matte.edge_colours, 2), strict=True):
            texels[edge, :3] = colours
            texture.repeat_x = texture.repeat_y = False
            texture.write(texels, viewport=(left, top, width, height))

        # What lies beyond the box in the two textures is from earlier frames, and must not be filtered in.
        small, scale = np.array(matte.size), np.divide(self.texture.size, matte.size)
        first, end = np.array([left, top]), np.array([left + width, top + height])
        first, end = np.ceil((first + 0.5 * (first > 0)) * scale), np.floor((end - 0.5 * (end < small)) * scale + 1e-6)
        self._target.scissor = tuple(int(each) for each in (*first, *(end - first)))  # type: ignore[assignment]
        self._target.use()
        set_uniforms(self._quad.program, camera=camera, inside=self._sides[0], outside=self._sides[1])
        self._quad.render(moderngl.TRIANGLE_STRIP, vertices=4)
