"""A webcam, read on a thread of its own. Only its newest frame is kept, so delay never builds up."""

import sys
import threading
import time
from collections.abc import Iterator
from fractions import Fraction

import cv2

from arcolor.arrays import Array, Size
from arcolor.errors import MediaError
from arcolor.media import permission
from arcolor.media.sources import USUAL_RATE, Frame, Source

USUAL_SIZE = 1280, 720
_TRIES, _BETWEEN_TRIES = 10, 0.05  # Many devices fail a read or two, as they start or refocus.
_SILENCE = 10.0  # Seconds. A read can also block for good.
_PERMISSION = {
    "darwin": "allow the terminal in System Settings, Privacy & Security, Camera",
    "win32": "allow desktop apps in Settings, Privacy, Camera",
}


class Webcam(Source):
    live = True

    def __init__(self, index: int, size: Size, rate: Fraction) -> None:
        """`size` and `rate` are wishes. The attributes say what the device gives."""
        self._index, self._capture = index, cv2.VideoCapture(index)
        if not self._capture.isOpened() and permission.granted_after_asking():
            self._capture = cv2.VideoCapture(index)
        first = None
        if self._capture.isOpened():
            if sys.platform == "linux":  # Where a USB camera otherwise sends large frames raw, and slowly.
                self._capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))
            self._capture.set(cv2.CAP_PROP_FRAME_WIDTH, size[0])
            self._capture.set(cv2.CAP_PROP_FRAME_HEIGHT, size[1])
            self._capture.set(cv2.CAP_PROP_FPS, float(rate))
            first = self._read()
        if first is None:
            cause = (
                "gives no frames: another program may be using it" if self._capture.isOpened() else "is missing or busy"
            )
            self._capture.release()
            remedy = _PERMISSION.get(sys.platform, "join the video group")
            raise MediaError(f"Webcam {index} {cause}. If it is only not permitted, {remedy}.")

        self.size = first.shape[1], first.shape[0]
        stated = self._capture.get(cv2.CAP_PROP_FPS)  # 0 or -1 if the backend does not know.
        self.rate = Fraction(stated).limit_denominator(1001) if 1 <= stated <= 240 else USUAL_RATE
        self._newest: tuple[Array, float] | None = first, time.perf_counter()
        self._running = True
        self._change = threading.Condition()
        self._thread = threading.Thread(target=self._keep_reading, daemon=True)
        self._thread.start()

    def frames(self) -> Iterator[Frame]:
        start = None
        while True:
            with self._change:
                self._change.wait_for(lambda: self._newest or not self._running, _SILENCE)
                newest, self._newest = self._newest, None
            if not newest:
                raise MediaError(f"Webcam {self._index} stopped giving frames. Was it unplugged?")
            frame, moment = newest
            start = start or moment
            if frame.shape[1::-1] != self.size:
                frame = cv2.resize(frame, self.size)
            yield Frame(
                cv2.cvtColor(frame, cv2.COLOR_BGR2RGB if frame.ndim == 3 else cv2.COLOR_GRAY2RGB), moment - start
            )

    def close(self) -> None:
        self._running = False
        self._thread.join(2)

    def _keep_reading(self) -> None:
        """A capture is not safe to share, so this thread also releases it."""
        try:
            while self._running and (frame := self._read()) is not None:
                with self._change:
                    self._newest = frame, time.perf_counter()
                    self._change.notify()
        finally:
            self._capture.release()
            with self._change:
                self._running = False
                self._change.notify()

    def _read(self) -> Array | None:
        for _ in range(_TRIES):
            try:
                delivered, frame = self._capture.read()
            except cv2.error:  # A torn JPEG.
                delivered = False
            if delivered and frame is not None and frame.size:
                return frame
            time.sleep(_BETWEEN_TRIES)
        return None
