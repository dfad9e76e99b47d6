"""Brings a small target back to the CPU, either at once or without ever waiting."""

import ctypes
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from arcolor.arrays import Array
from arcolor.gl import raw
from arcolor.gl.device import Device
from arcolor.gl.objects import Name, Target

T = TypeVar("T")
Decode = Callable[[Array], T]
"""Takes (outputs, height, width, 4) floats."""


class Measurement(NamedTuple, Generic[T]):
    target: Target
    run: Callable[[], Decode[T]]
    """Fills the target for this frame, and returns what makes sense of its texels."""


class Computed(NamedTuple, Generic[T]):
    """A measurement that the CPU makes by itself, so that there is nothing to wait for."""

    run: Callable[[], T]


def take_now(device: Device, measurement: Measurement[T] | Computed[T]) -> T:
    """Measures this frame, and waits for the GPU if that does the work."""
    if isinstance(measurement, Computed):
        value: T = measurement.run()
        return value
    decode = measurement.run()
    return decode(device.read(measurement.target))


class Arrival(NamedTuple, Generic[T]):
    value: T
    age: int
    """Frames since the one that was measured."""


class Readback(Generic[T]):
    """One measurement at a time is on its way, in a buffer behind a fence."""

    def __init__(self, device: Device, key: str) -> None:
        self._device, self._key = device, key
        self._pending: tuple[Name, tuple[int, ...], Decode[T]] | None = None
        self._age = 0

    def prepare(self, measurement: Measurement[T] | Computed[T]) -> None:
        """Allocate now what `exchange` will need."""
        if isinstance(measurement, Measurement):
            self._buffer(measurement.target)

    def exchange(
        self, measurement: Measurement[T] | Computed[T], *, wait: bool, wanted: bool = True
    ) -> Arrival[T] | None:
        """Call once a frame. Returns the measurement: with `wait` now, else in a later call, once it is here.

        Unless it is `wanted`, this frame is not measured.
        """
        if wait or isinstance(measurement, Computed):
            self.cancel()
            return Arrival(take_now(self._device, measurement), 0) if wanted else None
        arrival = self._poll()
        if wanted and not self._pending:
            self._request(measurement)
        return arrival

    def _request(self, measurement: Measurement[T]) -> None:
        self.cancel()
        gl, target, decode = self._device.gl, measurement.target, measurement.run()
        (width, height), buffer = target.size, self._buffer(target)
        gl.BindBuffer(raw.PIXEL_PACK_BUFFER, buffer)
        for output in range(len(target.textures)):
            self._device.bind_for_reading(target, output)
            gl.ReadPixels(0, 0, width, height, raw.RGBA, raw.FLOAT, ctypes.c_void_p(16 * width * height * output))
        gl.BindBuffer(raw.PIXEL_PACK_BUFFER, 0)
        self._device.fences[self._key] = ctypes.c_void_p(gl.FenceSync(raw.SYNC_GPU_COMMANDS_COMPLETE, 0))
        gl.Flush()
        self._pending, self._age = (buffer, (len(target.textures), height, width, 4), decode), 0

    def _poll(self) -> Arrival[T] | None:
        gl, self._age = self._device.gl, self._age + 1
        if not self._pending:
            return None
        if gl.ClientWaitSync(self._device.fences[self._key], 0, ctypes.c_uint64(0)) == raw.TIMEOUT_EXPIRED:
            return None
        buffer, shape, decode = self._pending
        texels = np.empty(shape, np.float32)
        gl.BindBuffer(raw.PIXEL_PACK_BUFFER, buffer)
        span = ctypes.c_ssize_t(0), ctypes.c_ssize_t(texels.nbytes)
        gl.GetBufferSubData(raw.PIXEL_PACK_BUFFER, *span, ctypes.c_void_p(texels.ctypes.data))
        gl.BindBuffer(raw.PIXEL_PACK_BUFFER, 0)
        self.cancel()
        return Arrival(decode(texels), self._age)

    def cancel(self) -> None:
        self._pending = None
        if fence := self._device.fences.pop(self._key, None):
            self._device.gl.DeleteSync(fence)

    def _buffer(self, target: Target) -> Name:
        size = 1 << (16 * target.size[0] * target.size[1] * len(target.textures)).bit_length()
        return self._device.buffer(self._key, size, raw.PIXEL_PACK_BUFFER, raw.STREAM_READ)
