"""Stands in for OpenCV's webcams. As a script, it runs the demo with one that is silent until a file `go` exists."""

import itertools
import sys
import threading
import time
from pathlib import Path

import cv2
from scenes import photo

from arcolor.cli import main
from arcolor.media.live import cameras


class Device:
    """Like many, it ignores what is asked of it and does not know its rate.

    Its `script` has frames, None for a read that fails, and numbers for the seconds that a read blocks first.
    """

    def __init__(self, script, period=0.0, opens=True):
        self.script, self.period, self.opens = iter(script), period, opens
        self.asked, self.released, self.exhausted = {}, threading.Event(), threading.Event()

    def isOpened(self):
        return self.opens

    def set(self, name, value):
        self.asked[name] = value
        return False

    def get(self, _):
        return -1.0

    def read(self):
        time.sleep(self.period)
        for each in self.script:
            if not isinstance(each, float):
                return each is not None, each
            time.sleep(each)
        self.exhausted.set()
        return False, None

    def release(self):
        self.released.set()


def plug_in(monkeypatch, devices, listing=Path("no such folder")):
    """`devices` are by index. `listing` stands in for the folder in which Linux names them."""
    monkeypatch.setattr(cv2, "VideoCapture", lambda index: devices.get(index) or Device([], opens=False))
    monkeypatch.setattr(cameras, "_DEVICES", listing)


def _silent_until_told():
    while not Path("go").exists():
        yield 0.05
    yield from itertools.repeat(photo("coffee", (640, 360))[..., ::-1].copy())


if __name__ == "__main__":
    cv2.VideoCapture = lambda index: Device(_silent_until_told(), 1 / 15, opens=index == 0)
    sys.exit(main(sys.argv[1:]))
