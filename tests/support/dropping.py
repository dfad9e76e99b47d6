"""Runs the demo. A path that is written to the file `drop` then arrives as if it were dropped on the window."""

import os
import sys
from pathlib import Path

import glfw

from arcolor.cli import main

callbacks, poll = [], glfw.poll_events


def poll_with_drops():
    poll()
    if (file := Path("drop")).exists() and (name := os.fsdecode(file.read_bytes())):
        file.unlink()
        callbacks[0](None, [name])


if __name__ == "__main__":
    glfw.set_drop_callback, glfw.poll_events = lambda _, callback: callbacks.append(callback), poll_with_drops
    sys.exit(main(sys.argv[1:]))
