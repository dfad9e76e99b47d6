"""Cameras, stills and video. Nothing here knows about OpenGL."""

import os

# We report what goes wrong ourselves, in one line. OpenCV reads these when it is imported.
os.environ.setdefault("OPENCV_LOG_LEVEL", "SILENT")
os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
