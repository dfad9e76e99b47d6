"""The demo's loop: a camera frame, a render, the composite, and then the window or the recording."""

import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import moderngl
import numpy as np

import arcolor
from arcolor.demo.scene import Sphereflake
from arcolor.demo.window import Window
from arcolor.media.sources import Source

Array = np.ndarray[Any, Any]


class Player:
    """`methods` are those that the M key steps through, starting with the first."""

    def __init__(self, ctx: moderngl.Context, source: Source, first: Array, methods: Sequence[str]) -> None:
        self._source, self._first = source, first
        self._size = first.shape[1], first.shape[0]
        self._methods = itertools.cycle(methods)
        self._compositor = arcolor.Compositor(ctx, method=next(self._methods))
        self._scene = Sphereflake(ctx, self._size)
        self._picture = ctx.texture(self._size, 4)
        self._framebuffer = ctx.framebuffer([self._picture])
        self.frames_played = 0

    def play(self, frames: int | None, window: Window | None, record: Callable[[Array], object] | None) -> None:
        """Until `frames` are done or the window is closed. With neither, until a video ends."""
        clock = _Clock(None if self._source.live or not window else self._source.rate)
        for camera in itertools.islice(self._camera_frames(), frames):
            if self._source.repeating and not (frames or window):
                break
            rendered = self._scene.render(self.frames_played / self._source.rate)
            # OpenGL's rows run upwards and the camera's downwards.
            self._compositor.draw(arcolor.Input(camera, bgr=True, flipped=True), rendered, target=self._framebuffer)
            if record:
                record(np.frombuffer(self._framebuffer.read(), np.uint8).reshape(camera.shape)[::-1])
            self.frames_played += 1
            if window:
                title = f"arcolor: {self._compositor.method}, {clock.tick():.0f} fps. M: next method. Esc: quit."
                for _ in range(window.show(self._picture, title).count("m")):
                    self._compositor.method = next(self._methods)
                if window.closed:
                    break

    def close(self) -> None:
        self._compositor.release()

    def _camera_frames(self) -> Iterator[Array]:
        yield self._first
        while True:
            yield self._source.read()


class _Clock:
    """Holds a file to its frame rate, and measures the real one."""

    def __init__(self, rate: float | None) -> None:
        self._period = 1 / rate if rate else 0.0
        self._last = time.perf_counter()
        self._average = 1 / 30

    def tick(self) -> float:
        time.sleep(max(self._last + self._period - time.perf_counter(), 0))
        last, self._last = self._last, time.perf_counter()
        self._average += 0.1 * (self._last - last - self._average)
        return 1 / self._average
