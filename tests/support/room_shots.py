"""Films a room from known poses, by ray casting that shares no code with the tracker. Units are metres, with z up.

A table top lies at z = 0 with a box on it, above a floor and before a wall.
"""

import functools

import cv2
import numpy as np
from footage import LENS, SIZE, looking, spot

BOX = (-0.3, 0.02, 0), (-0.12, 0.16, 0.1)
BARE = 0.1, 0.05, 0  # The middle of a patch of the table with nothing to track on it.


@functools.cache
def _texture(seed):
    random = np.random.default_rng(seed)
    octaves = (cv2.resize(random.normal(size=(768 // n,) * 2), (768, 768), interpolation=2) for n in (6, 16, 48))
    return np.float32(1 + 0.12 * sum(octaves))


def _faces(box):
    """Each is its axis, its place along that, its bounds along the other two, its colour and its texels a metre."""
    yield 2, 0, (-0.7, -0.5), (0.7, 0.45), (170, 135, 95), 520
    yield 2, -0.7, (-9, -9), (9, 1.2), (80, 85, 95), 170
    yield 1, 1.2, (-9, -0.7), (9, 9), (130, 150, 140), 170
    for axis in range(3 if box else 0):
        low, high = (np.delete(each, axis) for each in box)
        yield from ((axis, each[axis], low, high, (60, 90, 190), 700) for each in box)


def filmed_room(pose, lens=LENS, box=BOX):
    rays, eye = _rays(lens) @ np.float32(pose.rotation), np.float32(-pose.rotation.T @ pose.position)
    nearest, frame = np.full(SIZE[::-1], np.inf, np.float32), np.zeros((*SIZE[::-1], 3), np.uint8)
    for seed, (axis, place, low, high, colour, density) in enumerate(_faces(box)):
        depth = (np.float32(place) - eye[axis]) / (rays[..., axis] + np.float32(1e-9))
        u, v = (eye[other] + depth * rays[..., other] for other in range(3) if other != axis)
        shown = (depth > 0) & (depth < nearest) & (u > low[0]) & (u < high[0]) & (v > low[1]) & (v < high[1])
        if shown.any():
            places = (((each - 3) * density).clip(-9e3, 9e3) for each in (u, v))
            shade = cv2.remap(_texture(min(seed, 3)), *places, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)[shown]
            shade[(seed == 0) & (np.hypot(u[shown] - BARE[0], v[shown] - BARE[1]) < 0.09)] = 1
            nearest[shown], frame[shown] = depth[shown], (shade[:, None] * np.float32(colour)).clip(0, 255)
    return cv2.GaussianBlur(frame, (3, 3), 0.6)


@functools.cache
def _rays(lens):
    pixels = np.float64(np.mgrid[: SIZE[1], : SIZE[0]][::-1].reshape(2, -1).T)
    flat = cv2.undistortPoints(pixels[:, None], lens.matrix, lens.distortion).reshape(*SIZE[::-1], 2)
    return np.float32(np.insert(flat, 2, 1, axis=2))


def walk(count):
    """Round the table by 40 degrees, and a little lower."""
    return [looking(42 - 8 * share, 40 * share - 15, 0.9, (0, 0.05)) for share in np.linspace(0, 1, count)]


@functools.cache
def walked(count=45, lens=LENS):
    """The poses and their frames."""
    return walk(count), [filmed_room(pose, lens) for pose in walk(count)]


def slip(estimate, truth, point, lens=LENS):
    """Pixels between the foot and a point of the room."""
    return np.linalg.norm(spot(estimate.lens, estimate.spot.pose, (0, 0, 0)) - spot(lens, truth, point))


def lean(estimate, truth):
    return np.degrees(np.arccos(min(estimate.spot.pose.rotation[:, 2] @ truth.rotation[:, 2], 1)))


def on_table(estimate, truth):
    """The point of the table's plane that the foot is seen on."""
    ray = truth.rotation.T @ np.linalg.solve(LENS.matrix, [*spot(estimate.lens, estimate.spot.pose, (0, 0, 0)), 1])
    eye = -truth.rotation.T @ truth.position
    return eye - ray * eye[2] / ray[2]
