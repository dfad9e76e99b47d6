"""Brings a small target back to the CPU, either at once or without ever waiting."""

import ctypes
from collections.abc import Callable
from typing import Any, NamedTuple

import moderngl
import numpy as np

from arcolor.gl import raw
from arcolor.gl.objects import Array, Target


class Arrival(NamedTuple):
    texels: Array
    """(outputs, height, width, 4) floats."""
    label: Any
    """What `render` returned beside its target."""
    age: int
    """Calls since the one that rendered them."""


class Readback:
    def __init__(self, mgl: moderngl.Context, gl: raw.Functions) -> None:
        self._gl = gl
        self._buffer = mgl.buffer(reserve=16, dynamic=True)
        self._fence: ctypes.c_void_p | None = None
        self._shape: tuple[int, ...] = ()
        self._label: Any = None
        self._age = 0

    def exchange(self, render: Callable[[], tuple[Target, Any]], *, wait: bool) -> Arrival | None:
        """Call once a frame. Returns what `render` makes: with `wait` now, else in a later call, once it is here."""
        if wait:
            self.cancel()
            target, label = render()
            texels = np.empty(_shape_of(target), np.float32)
            for output, part in enumerate(texels):
                target.framebuffer.read_into(part, components=4, attachment=output, dtype="f4")
            return Arrival(texels, label, 0)

        arrival = None
        self._age += 1
        if self._fence:
            if self._gl.ClientWaitSync(self._fence, 0, ctypes.c_uint64(0)) == raw.TIMEOUT_EXPIRED:
                return None
            arrival = Arrival(
                np.frombuffer(self._buffer.read(), np.float32).reshape(self._shape), self._label, self._age
            )
            self.cancel()
        target, self._label = render()
        self._request(target)
        return arrival

    def cancel(self) -> None:
        if self._fence:
            self._gl.DeleteSync(self._fence)
            self._fence = None

    def release(self) -> None:
        self.cancel()
        self._buffer.release()

    def _request(self, target: Target) -> None:
        self._shape, self._age = _shape_of(target), 0
        size = 16 * target.size[0] * target.size[1]
        if self._buffer.size != size * len(target.textures):
            self._buffer.orphan(size * len(target.textures))
        for output in range(len(target.textures)):
            target.framebuffer.read_into(
                self._buffer, components=4, attachment=output, dtype="f4", write_offset=output * size
            )
        self._fence = ctypes.c_void_p(self._gl.FenceSync(raw.SYNC_GPU_COMMANDS_COMPLETE, 0))
        self._gl.Flush()


def _shape_of(target: Target) -> tuple[int, ...]:
    return len(target.textures), target.size[1], target.size[0], 4
