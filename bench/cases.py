"""Matching cases with a known answer made from two pictures of one scene."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from arcolor.arrays import Array
from arcolor.demo.simulation import CameraSettings

SIZE = 720, 480


@dataclass(frozen=True)
class Case:
    inputs: dict[str, Any]
    """Arguments of `Compositor.composite`."""
    truth: Array
    inside: Array
    """The pixels to judge."""


def make_case(neutral: Array, seen: Array, model: str, centre: tuple[int, int] = (400, 200), seed: int = 0) -> Case:
    """An ellipse of `neutral` plays the virtual object, and should come out as in `seen`.

    That part of the scene is painted over in the other inputs, so that they do not give the answer away. `model` is
    "none", "exact", "rough" (out of place, blurred and unevenly lit) or "hand" (a third of it is hidden).
    """
    rng = np.random.default_rng(seed)
    inside = _ellipse(centre, (90, 70))
    painted_over = _ellipse(centre, (96, 76))[..., None]
    camera, real = (np.where(painted_over, np.roll(picture, 230, axis=1), picture) for picture in (seen, neutral))
    rendered = _layer(neutral, inside)
    if model == "rough":
        light = cv2.resize(rng.uniform(0.95, 1.05, (3, 4)), SIZE, interpolation=cv2.INTER_CUBIC)
        real = _bytes(cv2.GaussianBlur(np.roll(real, (2, 1), axis=(0, 1)), (5, 5), 1) * light[..., None])
    if model == "hand":
        shading = np.linspace(0.6, 1.0, SIZE[0])[:, None] * (210, 155, 130)
        camera = np.where(_ellipse((300, 360), (200, 92))[..., None], shading, camera)
    inputs = {"camera": _bytes(camera + rng.normal(0, 1.5, camera.shape)), "rendered": rendered}
    if model != "none":
        real = _layer(real, np.broadcast_to(np.arange(SIZE[1])[:, None] >= SIZE[1] // 2, inside.shape))
        inputs |= {"rendered": np.where(inside[..., None], rendered, real), "real": real, "mask": _bytes(inside * 255)}
    return Case(inputs, seen, inside)


def half_and_half(picture: Array, warmth: float = 0.35) -> Array:
    """Warm light from the left and cool from the right, meeting over a fifth of the width."""
    right = np.clip(np.linspace(-2, 3, picture.shape[1]), 0, 1)[:, None]
    return _bytes(CameraSettings(warmth)(picture) * (1 - right) + CameraSettings(-warmth)(picture) * right)


def _ellipse(centre: tuple[int, int], radii: tuple[int, int]) -> Array:
    y, x = np.ogrid[: SIZE[1], : SIZE[0]]
    inside: Array = np.hypot((x - centre[0]) / radii[0], (y - centre[1]) / radii[1]) < 1
    return inside


def _layer(rgb: Array, covered: Array) -> Array:
    return _bytes(np.dstack([rgb, np.full(covered.shape, 255)]) * covered[..., None])


def _bytes(values: Array) -> Array:
    return np.asarray(np.rint(np.clip(values, 0, 255)), np.uint8)
