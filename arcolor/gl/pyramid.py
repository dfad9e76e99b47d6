"""A mip pyramid of any size, reduced by a shader of the caller's choice."""

from typing import Any

from arcolor.arrays import Size
from arcolor.gl.commands import Commands
from arcolor.gl.device import Device
from arcolor.gl.objects import Target, ceil_divide


class Pyramid:
    """Reduces each of a grid of `panes`, which lie side by side in `base`, to one texel.

    The caller fills `base`. `shader` merges a block of texels into one, through shaders/gl/pyramid.glsl. Every texel
    has exactly one parent, and blocks along the far edges are cut short: neither resampling nor glGenerateMipmap keeps
    a mean, unless the size is a power of two.
    """

    def __init__(
        self,
        device: Device,
        key: str,
        pane: Size,
        *,
        panes: Size = (1, 1),
        outputs: int = 1,
        shader: str = "gl/reduce_sum.frag",
    ) -> None:
        self._device, self._key, self._panes, self._outputs, self._shader = device, key, panes, outputs, shader
        self._pane, self._depth = pane, 0
        self.base = self._level = self._allocate()

    def top(self, commands: Commands) -> Target:
        """One texel a pane."""
        self._reduce_to(commands, 1)
        return self._level

    def last_step(self, commands: Commands) -> dict[str, Any]:
        """Reduce to a few texels, and return the uniforms with which a solver merges those itself."""
        self._reduce_to(commands, self._device.tuning.solver_texels)
        return {**self._level.as_uniforms("finer"), "finer_size": self._pane}

    def _reduce_to(self, commands: Commands, texels: int) -> None:
        while self._pane[0] * self._pane[1] > texels:
            uniforms = {**self._level.as_uniforms("finer"), "finer_size": self._pane, "block": (block := self._block())}
            self._pane, self._depth = ceil_divide(self._pane, block), self._depth + 1
            self._level = self._allocate()
            commands.draw(self._shader, self._level, {"OUTPUTS": self._outputs}, uniforms)

    def _block(self) -> Size:
        """The largest that one invocation may merge, shaped to leave a square."""
        block, most = (1, 1), self._device.tuning.fetches // self._outputs
        while 2 * block[0] * block[1] <= most and (left := ceil_divide(self._pane, block)) != (1, 1):
            block = (2 * block[0], block[1]) if left[0] >= left[1] else (block[0], 2 * block[1])
        return block

    def _allocate(self) -> Target:
        size = self._pane[0] * self._panes[0], self._pane[1] * self._panes[1]
        return self._device.target(f"{self._key} {self._depth}", size, outputs=self._outputs)
