"""One camera, read on a thread of its own. Only its newest frame is kept, so delay never builds up."""

import sys
import threading
import time
from fractions import Fraction

import cv2
import numpy as np

from arcolor.arrays import Array, Size
from arcolor.errors import MediaError
from arcolor.media.files import codecs_silenced
from arcolor.media.live import permission
from arcolor.media.live.cameras import CameraName
from arcolor.media.live.sources import USUAL_RATE

_FIRST_FRAME = 1.5  # Seconds to wait for it. A read can block for ten, and the window should not.
_WAKING, _BLACK = 1.0, 24  # A camera is black if no level has passed the second in that many seconds.
_TRIES, _BETWEEN_TRIES = 10, 0.05  # Many devices fail a read or two, as they start or refocus.
_PERMISSION = {
    "darwin": "allow the terminal in System Settings, Privacy & Security, Camera",
    "win32": "allow desktop apps in Settings, Privacy, Camera",
}


class Capture:
    def __init__(self, name: CameraName, size: Size, rate: Fraction) -> None:
        """`size` and `rate` are wishes. The attributes say what the device gives, or while it is silent, promises."""
        self.name, self._device = name, _open(name, size, rate)
        stated = self._device.get(cv2.CAP_PROP_FPS)  # Each is 0 or -1 if the backend does not know.
        width, height = (
            round(self._device.get(each)) for each in (cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT)
        )
        self.rate = Fraction(stated).limit_denominator(1001) if 1 <= stated <= 240 else USUAL_RATE
        self.size: Size = (width, height) if min(width, height) > 0 else size

        self._newest: tuple[Array, float] | None = None
        self.has_shown = False
        self._failures, self._running, self._change = 0, True, threading.Condition()
        self._thread = threading.Thread(target=self._keep_reading, daemon=True)
        self._thread.start()
        with self._change:
            self._change.wait_for(lambda: self._newest or self._failures >= _TRIES, _FIRST_FRAME)
            first = self._newest
        if not first and self._failures >= _TRIES:
            self.close()
            raise _refusal(name, "gives no frames: another program may be using it")
        self.is_silent = first is None
        self.lacks_colour = name.is_infrared or bool(first and _is_grey(first[0]))
        if first:
            self.size = first[0].shape[1], first[0].shape[0]

    def shows_something(self) -> bool:
        """Unlike one that is covered or idle. Many cameras start with a few black frames, so it waits a moment."""
        with self._change:
            return self._change.wait_for(lambda: self.has_shown, 0 if self.is_silent else _WAKING)

    def take(self, patience: float) -> tuple[Array, float] | None:
        """The newest frame, as RGB, and when it came. None if there is no new one within so many seconds."""
        with self._change:
            self._change.wait_for(lambda: self._newest, patience)
            newest, self._newest = self._newest, None
        if not newest:
            return None
        return cv2.cvtColor(newest[0], cv2.COLOR_BGR2RGB if newest[0].ndim == 3 else cv2.COLOR_GRAY2RGB), newest[1]

    def close(self) -> None:
        """A read that is blocked is left to end by itself."""
        self._running = False
        self._thread.join(0.5)

    def _keep_reading(self) -> None:
        """A device is not safe to share, so this thread also releases it."""
        try:
            while self._running:
                frame = self._read()
                with self._change:
                    if frame is None:
                        self._failures += 1
                    else:
                        self._newest = frame, time.perf_counter()
                        self.has_shown = self.has_shown or bool(frame[::8, ::8].max() > _BLACK)
                    self._change.notify()
                if frame is None:
                    time.sleep(_BETWEEN_TRIES)
        finally:
            self._device.release()

    def _read(self) -> Array | None:
        try:
            delivered, frame = self._device.read()
        except cv2.error:  # A torn JPEG.
            return None
        return frame if delivered and frame is not None and frame.size else None


def _open(name: CameraName, size: Size, rate: Fraction) -> cv2.VideoCapture:
    with codecs_silenced():  # Some backends print past OpenCV's own log level.
        device = cv2.VideoCapture(name.number)
        if not device.isOpened() and permission.granted_after_asking():
            device = cv2.VideoCapture(name.number)
    if not device.isOpened():
        device.release()
        raise _refusal(name, "is missing or busy")
    if sys.platform == "linux":  # Where a USB camera otherwise sends large frames raw, and slowly.
        device.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))
    device.set(cv2.CAP_PROP_FRAME_WIDTH, size[0])
    device.set(cv2.CAP_PROP_FRAME_HEIGHT, size[1])
    device.set(cv2.CAP_PROP_FPS, float(rate))
    return device


def _refusal(name: CameraName, cause: str) -> MediaError:
    remedy = _PERMISSION.get(sys.platform, "join the video group")
    return MediaError(f"{name} {cause}. If it is only not permitted, {remedy}.")


def _is_grey(frame: Array) -> bool:
    """A blank frame shows nothing either way, and many colour cameras start with one."""
    if frame.ndim == 2:
        return True
    sampled = frame[::8, ::8]
    return bool(np.ptp(sampled, axis=2).max() <= 2 and np.ptp(sampled) > 8)
