"""A model on your desk, through a webcam: webcam_stage.py [CAMERA or CLIP] [MODEL]"""

import sys
import time

import cv2

import arcolor
from arcolor import ar

source = sys.argv[1] if len(sys.argv) > 1 else "0"
capture = cv2.VideoCapture(int(source)) if source.isdigit() else cv2.VideoCapture(source)
if not capture.isOpened():
    sys.exit(f"Cannot open {source}.")

cv2.namedWindow("arcolor stage", cv2.WINDOW_AUTOSIZE | cv2.WINDOW_GUI_NORMAL)
with ar.Tracker() as tracker, ar.Stage(sys.argv[2] if len(sys.argv) > 2 else None) as stage:
    start = time.perf_counter()
    while cv2.waitKey(1) != 27:  # Esc
        has_frame, pixels = capture.read()
        if has_frame:
            frame = arcolor.Input(pixels, bgr=True)
            estimate = tracker.update(frame, time.perf_counter() - start if source.isdigit() else None)
            cv2.imshow("arcolor stage", cv2.cvtColor(stage.composite(frame, estimate), cv2.COLOR_RGB2BGR))
