"""Where a spot truly goes in BoofCV's hand-held clips, by their printed patterns and nothing of the tracker's."""

import cv2
import numpy as np


def _quads(grey):
    """The corners of dark, convex four-sided outlines."""
    dark = cv2.adaptiveThreshold(grey, 255, cv2.ADAPTIVE_THRESH_MEAN_C, cv2.THRESH_BINARY_INV, 101, 15)
    for contour in cv2.findContours(dark, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]:
        if cv2.contourArea(contour, True) < -150:
            quad = cv2.approxPolyDP(contour, 0.03 * cv2.arcLength(contour, True), True)
            if len(quad) == 4 and cv2.isContourConvex(quad):
                yield quad.reshape(4, 2).astype(float)


def _middle(quad):
    a, b, c, d = np.insert(quad, 2, 1, axis=1)
    crossing = np.cross(np.cross(a, c), np.cross(b, d))
    return crossing[:2] / crossing[2]


def square_middles(frames, start):
    """The middle of the printed square, or square ring, that starts nearest a pixel. NaN where it is not found."""
    found, last, velocity, area = np.full((len(frames), 2), np.nan), np.array(start, float), 0, None
    missed = 0
    for index, frame in enumerate(frames):
        quads = list(_quads(cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY)))
        quads = [q for q in quads if not area or 0.6 < cv2.contourArea(q.astype("f4")) / area < 1.6]
        quad = min(quads, key=lambda q: np.linalg.norm(_middle(q) - last - velocity), default=None)
        if quad is None or np.linalg.norm(_middle(quad) - last - velocity) > 30:
            missed += 1
            if missed > 8:
                break
            continue
        velocity = (_middle(quad) - last) / (missed + 1) * bool(area)
        found[index] = last = _middle(quad)
        area, missed = cv2.contourArea(quad.astype("f4")), 0
    return found


def chessboard_middles(frames):
    found = np.full((len(frames), 2), np.nan)
    for index, frame in enumerate(frames):
        seen, corners = cv2.findChessboardCornersSB(cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY), (4, 6))
        if seen:
            found[index] = _middle(corners.reshape(-1, 2)[[0, 3, 23, 20]])
    return found
