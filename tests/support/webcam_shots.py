"""What a fixed webcam sees, made up so that the right answers are known."""

import cv2
import numpy as np
from scenes import photo

SIZE = 480, 360
SKIN = 205, 150, 125


def room(desk=(200, 200, 195)):
    """A bare desk over the lower half, with a few faint marks, and shelves behind it."""
    picture = photo("coffee", SIZE) // 2 + 40
    picture[170:] = desk
    for x, y in np.random.default_rng(1).integers((10, 180), (470, 350), (25, 2)).tolist():
        cv2.circle(picture, (x, y), 2, [0.9 * each for each in desk], -1)
    return picture


def filmed(picture, seed=0, gains=1.0):
    noise = np.random.default_rng(seed).standard_normal((*picture.shape[:2], 1), np.float32)
    return np.rint(cv2.GaussianBlur(picture, (3, 3), 0.6) * np.float32(gains) + 2 * noise).clip(0, 255).astype(np.uint8)


def with_person(picture, left, width=240):
    """Richly patterned, and as high as the frame."""
    shirt = cv2.resize(np.random.default_rng(2).integers(30, 220, (45, 30, 3), np.uint8), (width, SIZE[1]))
    picture = picture.copy()
    picture[:, left : left + width] = shirt
    return picture


def arm(tip, start):
    """Its coverage, from 0 to 1."""
    large = np.zeros((2 * SIZE[1], 2 * SIZE[0]), np.uint8)
    cv2.line(large, (2 * start[0], 2 * start[1]), (2 * tip[0], 2 * tip[1]), 255, 90)
    return cv2.resize(large, SIZE, interpolation=cv2.INTER_AREA) / np.float32(255)


def with_arm(picture, coverage, colour=SKIN):
    """With its soft shadow to one side."""
    shadow = np.roll(cv2.GaussianBlur(coverage, (0, 0), 8), 35, axis=1)[..., None]
    return (picture * (1 - 0.3 * shadow) * (1 - coverage[..., None]) + coverage[..., None] * colour).astype(np.uint8)


def turned(picture, degrees, shift):
    """As after a bump, with the affine map that does it."""
    motion = cv2.getRotationMatrix2D((SIZE[0] / 2, SIZE[1] / 2), degrees, 1) + np.c_[np.zeros((2, 2)), shift]
    return cv2.warpAffine(picture, motion, SIZE, borderMode=cv2.BORDER_REFLECT), motion
