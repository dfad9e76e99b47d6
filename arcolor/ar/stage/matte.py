"""Makes the matte at the frame's own size, with its edge on the hand's edge."""

import cv2
import moderngl
import numpy as np

from arcolor.ar.analysis.occlusion.occluders import Occluders
from arcolor.arrays import Array, Size
from arcolor.gl.program import set_uniforms
from arcolor.gl.programs import Programs

_REACH = 4  # Pixels of the small frame, over which the colours on either side of the edge are gathered.
# The small mask's edge deviates from the true one by this many of its pixels.
_EDGE_DOUBT = 1.1


class Matte:
    def __init__(self, ctx: moderngl.Context, programs: Programs, size: Size, small_size: Size) -> None:
        self.texture = ctx.texture(size, 1, bytes(size[0] * size[1]))
        """How much of each pixel is covered by real things in front of the object."""
        self._target, self._is_clear = ctx.framebuffer([self.texture]), True
        self._quad = ctx.vertex_array(programs.pair("stage/refine_edge"), [])
        self._inside, self._outside = (ctx.texture(small_size, 4, bytes(4 * np.prod(small_size))) for _ in range(2))
        for each in (self._inside, self._outside):
            each.repeat_x = each.repeat_y = False

    def update(self, occluders: Occluders | None, camera: moderngl.Texture) -> None:
        if not self._is_clear:
            self._target.scissor = 0, 0, self.texture.width, self.texture.height
            self._target.use()
            self._target.clear()
        self._is_clear = occluders is None
        if occluders is None:
            return
        mask = occluders.mask.view(np.uint8)
        left, top, width, height = cv2.boundingRect(cv2.dilate(mask, np.ones((2 * _REACH + 1,) * 2)))
        box = np.s_[top : top + height, left : left + width]
        inside, outside = _colours_at_the_edge(mask[box], occluders.frame[box], occluders.empty_scene[box])
        self._inside.write(inside, viewport=(left, top, width, height))
        self._outside.write(outside, viewport=(left, top, width, height))

        # What lies beyond the box in the two textures is from earlier frames, and must not be filtered in.
        small, scale = np.array(self._inside.size), np.divide(self.texture.size, self._inside.size)
        first, end = np.array([left, top]), np.array([left + width, top + height])
        first, end = np.ceil((first + 0.5 * (first > 0)) * scale), np.floor((end - 0.5 * (end < small)) * scale + 1e-6)
        self._target.scissor = tuple(int(each) for each in (*first, *(end - first)))  # type: ignore[assignment]
        self._target.use()
        set_uniforms(self._quad.program, camera=camera, inside=self._inside, outside=self._outside)
        self._quad.render(moderngl.TRIANGLE_STRIP, vertices=4)


def _colours_at_the_edge(mask: Array, frame: Array, empty_scene: Array) -> tuple[Array, Array]:
    """RGBA bytes: the hand's colour nearby, with the blurred mask; and the scene's own, under the hand's shadow."""

    def nearby(picture: Array, weights: Array) -> Array:
        weighted = cv2.blur(cv2.multiply(picture, cv2.merge([weights] * 3), dtype=cv2.CV_32F), (2 * _REACH + 1,) * 2)
        return cv2.divide(weighted, cv2.merge([cv2.blur(weights, (2 * _REACH + 1,) * 2) + 1e-6] * 3))

    kernel, seen = np.ones((3, 3)), frame.astype(np.float32)
    within = cv2.erode(mask, kernel) + np.float32(0.01) * mask
    without = (1 - cv2.dilate(mask, kernel)).astype(np.float32)
    shading = nearby(cv2.divide(seen + 8, empty_scene + 8), without)
    inside = cv2.cvtColor(cv2.convertScaleAbs(nearby(seen, within)), cv2.COLOR_RGB2RGBA)
    inside[..., 3] = cv2.GaussianBlur(255 * mask, (0, 0), _EDGE_DOUBT, borderType=cv2.BORDER_REPLICATE)
    outside = cv2.convertScaleAbs(cv2.multiply(empty_scene + 8, shading), beta=-8)
    return inside, cv2.cvtColor(outside, cv2.COLOR_RGB2RGBA)
