"""A power-of-two mip pyramid, reduced by a shader of the caller's choice."""

from typing import Any

from arcolor.gl.device import Device
from arcolor.gl.objects import Size, Target

STEP = 32  # A pass climbs five mip levels: passes cost more than the texels that they read.


class Pyramid:
    """Reduces each of `panes` grids of texels to one texel.

    The panes lie side by side in `base`, each padded to a power of two, so that every texel has exactly one parent:
    neither resampling nor glGenerateMipmap on other sizes keeps a mean. The caller fills `base`, with zeros for the
    padding. `shader` merges a block of texels into one, through shaders/include/pyramid.glsl.
    """

    def __init__(self, device: Device, shader: str, key: str, grid: Size, *, panes: int = 1, outputs: int = 1) -> None:
        self._device, self._shader, self._key, self._panes, self._outputs = device, shader, key, panes, outputs
        self._depth = 0
        self._filled = grid
        self._padded = self.pane_size = _power_of_two(grid[0]), _power_of_two(grid[1])
        self.base = self._level = self._allocate()

    def last_step(self) -> dict[str, Any]:
        """Climb to one step below the top, and return the uniforms with which any pass can take that step itself."""
        while max(self._padded) > STEP:
            self._climb()
        return self._step()

    def top(self) -> Target:
        """One texel a pane."""
        while self._padded != (1, 1):
            self._climb()
        return self._level

    def _step(self) -> dict[str, Any]:
        return {**self._level.as_uniforms("finer"), "block": _block(self._padded), "block_filled": _block(self._filled)}

    def _climb(self) -> None:
        step = self._step()
        self._padded, self._filled, self._depth = _parent(self._padded), _parent(self._filled), self._depth + 1
        self._level = self._allocate()
        self._device.run(self._shader, self._level, {"OUTPUTS": self._outputs}, **step)

    def _allocate(self) -> Target:
        size = self._padded[0] * self._panes, self._padded[1]
        return self._device.target(f"{self._key} {self._depth}", size, outputs=self._outputs)


def _power_of_two(length: int) -> int:
    return 1 << (length - 1).bit_length()


def _block(size: Size) -> Size:
    return min(size[0], STEP), min(size[1], STEP)


def _parent(size: Size) -> Size:
    return -(-size[0] // STEP), -(-size[1] // STEP)
