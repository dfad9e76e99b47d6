"""A multisampled target that holds only a box of the frame. One for the whole frame would take 48 bytes a pixel."""

import moderngl

from arcolor.arrays import Size
from arcolor.gl.objects import Rect

_ROOM = 1.25  # It grows by this much more than it must, so that it seldom grows again.


class BoxTarget:
    def __init__(self, ctx: moderngl.Context, frame: Size, channels: int, samples: int, *, has_depth: bool) -> None:
        self._ctx, self._frame, self._channels, self._samples, self._has_depth = (
            ctx,
            frame,
            channels,
            samples,
            has_depth,
        )
        self._allocate((1, 1))

    def begin(self, box: Rect) -> None:
        """Clears it and binds it. What is then drawn for the whole frame has the box's corner at texel (0, 0)."""
        if box.width > self.texture.width or box.height > self.texture.height:
            sides = zip(box[2:], self.texture.size, self._frame, strict=True)
            width, height = (min(max(int(_ROOM * wanted), now), most) for wanted, now, most in sides)
            self._allocate((width, height))
        self._target.viewport = -box.x, -box.y, *self._frame
        self._target.scissor = used = 0, 0, box.width, box.height
        self._target.use()
        self._target.clear(viewport=used)

    def _allocate(self, size: Size) -> None:
        self.texture = self._ctx.texture(size, self._channels, samples=self._samples, dtype="f2")
        depth = self._ctx.depth_renderbuffer(size, samples=self._samples) if self._has_depth else None
        self._target = self._ctx.framebuffer([self.texture], depth)
