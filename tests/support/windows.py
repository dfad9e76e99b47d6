"""Runs a program in a real window under Xvfb, and looks at it."""

import contextlib
import ctypes
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import ImageGrab

needs_x11 = pytest.mark.skipif(sys.platform != "linux" or not shutil.which("xdotool"), reason="needs X11 and xdotool")


class Running:
    def __init__(self, process, environment):
        self.process, self.environment = process, environment

    def xdotool(self, *arguments):
        command = ["xdotool", *map(str, arguments)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True, timeout=120).stdout

    def until(self, condition, what):
        """The deadline is in the program's own CPU time, so that a busy machine does not fail it."""
        deadline, last_resort = self._cpu_seconds() + 40, time.monotonic() + 300
        while not (result := condition()):
            assert self.process.poll() is None, self.process.communicate()[1]
            assert self._cpu_seconds() < deadline, f"never saw {what}"
            assert time.monotonic() < last_resort, f"never saw {what}"
            time.sleep(0.1)
        return result

    def _cpu_seconds(self):
        with contextlib.suppress(OSError):  # It may have ended.
            fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
            return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
        return 0

    def window(self, title):
        return self.until(lambda: self.xdotool("search", "--onlyvisible", "--name", title).split(), title)[0]

    def picture(self, window):
        place = dict(line.split("=") for line in self.xdotool("getwindowgeometry", "--shell", window).split())
        x, y, width, height = (int(place[key]) for key in ("X", "Y", "WIDTH", "HEIGHT"))
        return np.asarray(ImageGrab.grab((x, y, x + width, y + height), xdisplay=self.environment["DISPLAY"]))

    def press(self, window, *keys):
        self.xdotool("windowfocus", "--sync", window, "key", *keys)

    def click(self, window, x, y):
        self.xdotool("mousemove", "--window", window, round(x), round(y), "click", 1)

    def drag(self, window, first, *rest):
        steps = [("mousemove", "--window", window, round(x), round(y)) for x, y in (first, *rest)]
        self.xdotool(*steps[0], "mousedown", 1, *(word for step in steps[1:] for word in step), "mouseup", 1)

    def ask_to_close(self, window):
        """As a window manager does when the close button is clicked. Xvfb has none."""
        x11 = ctypes.CDLL("libX11.so.6")
        x11.XOpenDisplay.restype = ctypes.c_void_p
        display = ctypes.c_void_p(x11.XOpenDisplay(self.environment["DISPLAY"].encode()))
        protocols, delete = (x11.XInternAtom(display, name, False) for name in (b"WM_PROTOCOLS", b"WM_DELETE_WINDOW"))
        client_message = (ctypes.c_long * 24)(33, 0, 0, 0, int(window), protocols, 32, delete)
        x11.XSendEvent(display, ctypes.c_ulong(int(window)), False, ctypes.c_long(0), client_message)
        x11.XCloseDisplay(display)


@contextlib.contextmanager
def running(arguments, environment, folder):
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, env=environment, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield Running(process, environment)
        finally:
            process.kill()
