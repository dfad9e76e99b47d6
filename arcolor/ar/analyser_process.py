"""Runs an `Analyser` in a process of its own. Calls and results are pickled over pipes, and frames go by shared memory.

It is a plain subprocess and not one of `multiprocessing`'s, which would run the host's main script again.
"""

import mmap
import os
import pickle
import secrets
import signal
import subprocess
import sys
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from arcolor.ar.analyser import Analyser, Pixel
from arcolor.ar.analysis.hints import CameraHints
from arcolor.ar.estimate import Estimate
from arcolor.ar.world import Anchor, Hit
from arcolor.arrays import Array
from arcolor.errors import ArcolorError

_IN_MEMORY = Path("/dev/shm")


class AnalyserProcess:
    """It has `Analyser`'s methods. Those that return nothing are sent with the next call that does."""

    def __init__(self, hints: CameraHints, dictionary: str | None) -> None:
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        environment["OPENBLAS_NUM_THREADS"] = "1"
        command = sys.executable, "-P", "-c", f"from {__name__} import serve; serve({cv2.getNumThreads()})"
        # In a group of its own, it does not get the Ctrl-C that is the host's to handle.
        group: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            group = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
        try:
            self._child = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, **group
            )
        except OSError as error:
            raise ArcolorError(f"The tracker's process could not be started ({error}). Use process=False.") from error
        self._stop = weakref.finalize(self, _stop, self._child)
        self._waiting: list[tuple[Any, ...]] = [("start", hints, dictionary)]
        self._frame: Array | None = None

    def place(self, pixel: Pixel | None, keep_match: bool) -> None:
        self._waiting.append(("place", pixel, keep_match))

    def refer_to(self, reference: Array | None, white: Pixel | None) -> None:
        self._waiting.append(("refer_to", None if reference is None else reference.copy(), white))

    def anchor(self, anchor: Anchor, hit: Hit) -> None:
        self._waiting.append(("anchor", anchor, hit))

    def remove(self, anchor: Anchor) -> None:
        self._waiting.append(("remove", anchor))

    def reset(self) -> None:
        self._waiting.append(("reset",))

    def update(self, frame: Array, seconds: float | None, occlusion: bool) -> Estimate:
        if self._frame is None or self._frame.shape != frame.shape:
            self._frame = self._share(frame.shape)
        self._frame[...] = frame
        estimate: Estimate = self._call("update", seconds, occlusion)
        return estimate

    def release(self) -> None:
        self._stop()
        self._frame = None

    def _share(self, shape: tuple[int, ...]) -> Array:
        """The memory's name is removed once both sides have it, so that it is freed however they end."""
        size, name = int(np.prod(shape)), f"arcolor-{secrets.token_hex(8)}"
        if sys.platform == "win32":
            frame = _mapped(name, shape)
            self._call("share", name, shape)
            return frame
        folder = _IN_MEMORY if os.access(_IN_MEMORY, os.W_OK) else None
        try:
            with tempfile.NamedTemporaryFile(prefix=name, dir=folder) as file:
                file.write(bytes(size))  # A file with holes would crash the process later, if there were no room.
                file.flush()
                self._call("share", file.name, shape)
                return _mapped(file.name, shape)
        except OSError as error:
            raise ArcolorError(f"There is no shared memory for a frame ({error}). Use process=False.") from error

    def _call(self, *call: object) -> Any:
        assert self._child.stdin
        assert self._child.stdout
        calls, self._waiting = [*self._waiting, call], []
        try:
            pickle.dump(calls, self._child.stdin)
            self._child.stdin.flush()
            result = pickle.load(self._child.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError) as error:
            self._stop()
            code = self._child.returncode
            raise ArcolorError(f"The tracker's process has ended, with code {code}. Make a new tracker.") from error
        except BaseException:  # After an interruption, the next call would get this one's result.
            self._stop()
            raise
        if isinstance(result, Exception):
            raise result
        return result


def serve(opencv_threads: int) -> None:
    """Is the child. It ends when its input does, which is at the latest when its parent ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    cv2.setNumThreads(opencv_threads)
    results, server = os.fdopen(os.dup(1), "wb"), _Server()
    with suppress(OSError):  # A host may have no standard error.
        os.dup2(2, 1)  # What a library prints must not end up among the results.
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            pickle.dump(server.run(pickle.load(sys.stdin.buffer)), results)
            results.flush()
    os._exit(0)  # There is nothing to save, so a running adjustment is not waited for.


class _Server:
    def run(self, calls: list[tuple[Any, ...]]) -> object:
        """Returns the last call's result, or the error that any raised."""
        try:
            return [getattr(self if hasattr(self, name) else self._analyser, name)(*rest) for name, *rest in calls][-1]
        except Exception as error:
            return error

    def start(self, hints: CameraHints, dictionary: str | None) -> None:
        self._analyser = Analyser(hints, dictionary)

    def share(self, name: str, shape: tuple[int, ...]) -> None:
        self._frame = _mapped(name, shape)

    def update(self, seconds: float | None, occlusion: bool) -> Estimate:
        return self._analyser.update(self._frame, seconds, occlusion)


def _mapped(name: str, shape: tuple[int, ...]) -> Array:
    size = int(np.prod(shape))
    if sys.platform == "win32":
        memory = mmap.mmap(-1, size, tagname=name)
    else:
        with Path(name).open("r+b") as file:
            memory = mmap.mmap(file.fileno(), size)
    return np.frombuffer(memory, np.uint8).reshape(shape)


def _stop(child: "subprocess.Popen[bytes]") -> None:
    child.kill()
    child.wait()
    for pipe in filter(None, (child.stdin, child.stdout)):
        with suppress(OSError):
            pipe.close()
