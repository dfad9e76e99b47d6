"""Click to stand objects on the table, and right-click to take the last away: tap_to_place.py [CAMERA or CLIP]"""

import itertools
import sys
import time

import cv2

import arcolor
from arcolor import ar

WINDOW = "arcolor taps"

source = sys.argv[1] if len(sys.argv) > 1 else "0"
capture = cv2.VideoCapture(int(source)) if source.isdigit() else cv2.VideoCapture(source)
if not capture.isOpened():
    sys.exit(f"Cannot open {source}.")

models = itertools.cycle(["cup", "fox", "sphereflake"])
events: list[tuple[int, tuple[int, int]]] = []
placed = []
cv2.namedWindow(WINDOW, cv2.WINDOW_AUTOSIZE | cv2.WINDOW_GUI_NORMAL)
cv2.setMouseCallback(WINDOW, lambda event, x, y, *_: events.append((event, (x, y))))

with ar.Tracker() as tracker, ar.Stage() as stage:
    stage.clear()
    start, frame = time.perf_counter(), None
    while cv2.waitKey(1) != 27:  # Esc
        has_frame, pixels = capture.read()
        if has_frame:
            frame = arcolor.Input(pixels, bgr=True)
        elif frame is None:
            sys.exit(f"{source} has no frames.")
        estimate = tracker.update(frame, time.perf_counter() - start if source.isdigit() else None)

        while events:
            event, pixel = events.pop(0)
            if event == cv2.EVENT_LBUTTONDOWN:
                hit = estimate.hit_test(pixel)
                if hit and hit.plane.kind == "level":
                    anchor = tracker.anchor(hit)
                    placed.append((stage.add(next(models), anchor, height=0.06), anchor))
                else:
                    print("There is nothing level there.")
            elif event == cv2.EVENT_RBUTTONDOWN and placed:
                thing, anchor = placed.pop()
                stage.remove(thing)
                tracker.remove(anchor)

        cv2.imshow(WINDOW, cv2.cvtColor(stage.composite(frame, estimate), cv2.COLOR_RGB2BGR))
