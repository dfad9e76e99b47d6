"""Cameras, stills, video and look-up tables. Nothing here knows about OpenGL."""

import os

# We report what goes wrong ourselves, in one line. OpenCV reads this when it is imported.
os.environ.setdefault("OPENCV_LOG_LEVEL", "SILENT")
