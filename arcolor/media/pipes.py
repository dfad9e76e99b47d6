"""Standard input and output, which are named `-`."""

import atexit
import errno
import functools
import math
import os
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from pathlib import Path

from arcolor.arrays import Array, Size
from arcolor.errors import ArgumentError, MediaError
from arcolor.media.threads import in_background

STANDARD = Path("-")
_OUTPUT = 1  # Its descriptor. `sys.stdout` is redirected at times, to silence codecs.
_POLL, _GRACE = 0.1, 0.3  # Seconds.
stopping = threading.Event()
"""Set once the process has been told to stop."""


def check_input() -> None:
    if not sys.stdin or sys.stdin.isatty():
        raise ArgumentError("- reads standard input, but nothing is piped in.")


def check_output() -> None:
    if os.isatty(_OUTPUT):
        raise ArgumentError("-o - writes video to standard output, but that is a terminal. Pipe it to a program.")


@functools.cache
def saved_input() -> Path:
    """All of standard input, in a file that lasts as long as the process. Jobs count frames, and go back to them."""
    check_input()
    folder = tempfile.mkdtemp(prefix="arcolor-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    try:
        with (path := Path(folder, "standard input")).open("wb") as file:
            shutil.copyfileobj(sys.stdin.buffer, file)
    except OSError as error:
        raise MediaError(
            f"Cannot keep standard input in {Path(folder).parent}: {error.strerror}. Set TMPDIR to a disk with room."
        ) from error
    if not path.stat().st_size:
        raise MediaError("Standard input is empty.")
    return path


@contextmanager
def yuv4mpeg_output(size: Size, rate: Fraction, pixel_shape: Fraction | None) -> Iterator[Callable[[Array], None]]:
    """Takes RGB bytes. The format cannot name a matrix, so it is the one that players assume at that size."""
    import av  # On macOS, loading PyAV beside OpenCV prints a warning.

    from arcolor.media.video.pixel_formats import ACCURATE
    from arcolor.media.video.tags import LIMITED, Tags

    shape, matrix = pixel_shape or Fraction(1), Tags(matrix=0).stated(*size).matrix
    header = (
        f"YUV4MPEG2 W{size[0]} H{size[1]} F{rate.numerator}:{rate.denominator} Ip "
        f"A{shape.numerator}:{shape.denominator} C420jpeg XCOLORRANGE=LIMITED\n"
    )

    def write(pixels: Array) -> None:
        rgb = av.VideoFrame.from_ndarray(pixels[..., :3].copy(), "rgb24")
        rgb.colorspace = matrix  # The converted frame inherits it.
        frame = rgb.reformat(format="yuv420p", dst_color_range=LIMITED, interpolation=ACCURATE)
        rows = (
            memoryview(plane)[row * plane.line_size :][: plane.width]
            for plane in frame.planes
            for row in range(plane.height)
        )
        send(b"".join([b"FRAME\n", *rows]))

    def send(data: bytes) -> None:
        try:
            _until_stopping(partial(_write_all, output, data))
        except OSError as error:
            if error.errno == errno.EINVAL:  # As Windows reports a closed pipe.
                raise BrokenPipeError from error
            raise

    output = os.dup(_OUTPUT)
    try:
        send(header.encode())
        yield write
    finally:
        if not stopping.is_set():  # Or a write may still be blocked on it, and closing would wait for that.
            os.close(output)


def _write_all(descriptor: int, data: bytes) -> None:
    left = memoryview(data)
    while left:
        left = left[os.write(descriptor, left) :]


def _until_stopping(work: Callable[[], None]) -> None:
    """A reader that has paused is waited for without end, but only for a moment once the process has to stop."""
    done, deadline = in_background(work), math.inf
    while not wait([done], _POLL).done:
        deadline = min(deadline, time.monotonic() + _GRACE) if stopping.is_set() else math.inf
        if time.monotonic() > deadline:
            raise BrokenPipeError
    done.result()
