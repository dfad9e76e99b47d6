"""A turning, multicoloured sphereflake (Haines 1987), as in the 2004 paper."""

import colorsys
from collections.abc import Iterator
from typing import Any

import moderngl
import numpy as np

import arcolor
from arcolor.demo.programs import load_program

Array = np.ndarray[Any, Any]

_DEPTH = 3
_REACH = 2.0  # Of the whole flake, whose first sphere has radius 1.
_TURN = 0.5  # Radians a second.
_TILT = 0.35
# Nine children a sphere, as (azimuth, elevation) in degrees from its own axis: six around, and three on top.
_CHILDREN = [(60 * i, 0) for i in range(6)] + [(30 + 120 * i, 55) for i in range(3)]


class Sphereflake:
    """Each sphere is a shaded disc with an antialiased rim. They are drawn from back to front."""

    def __init__(self, ctx: moderngl.Context, size: tuple[int, int]) -> None:
        self._ctx = ctx
        self._spheres = np.array(list(_grow(np.zeros(3), 1.0, np.array([0.0, 1.0, 0.0]), None, _DEPTH)), np.float32)
        self._instances = ctx.buffer(reserve=self._spheres.nbytes, dynamic=True)
        program = load_program(ctx, "sphere")
        program["viewport"], program["pixels_a_unit"] = size, 0.36 * min(size) / _REACH
        self._discs = ctx.vertex_array(program, [(self._instances, "4f 3f 3f/i", "sphere", "axis", "albedo")])
        self._texture = ctx.texture(size, 4)
        self._framebuffer = ctx.framebuffer([self._texture])

    def render(self, seconds: float) -> arcolor.Input:
        rotation = _rotation(_TILT, 1, 2) @ _rotation(_TURN * seconds, 2, 0)
        spheres = self._spheres.copy()
        for vector in (slice(0, 3), slice(4, 7)):
            spheres[:, vector] = spheres[:, vector] @ rotation.T
        self._instances.write(spheres[np.argsort(spheres[:, 2])])

        self._framebuffer.use()
        self._framebuffer.clear()
        self._ctx.enable_only(moderngl.BLEND)
        self._ctx.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA
        self._discs.render(moderngl.TRIANGLE_STRIP, vertices=4, instances=len(spheres))
        self._ctx.disable(moderngl.BLEND)
        return arcolor.Input(self._texture, premultiplied=True)


def _grow(centre: Array, radius: float, axis: Array, hue: float | None, depth: int) -> Iterator[list[float]]:
    """Yield centre, radius, axis and sRGB colour of a sphere and of all that grow on it."""
    colour = (0.85, 0.85, 0.85) if hue is None else colorsys.hsv_to_rgb(hue % 1, 0.75, 0.92)
    yield [*centre, radius, *axis, *colour]
    if not depth:
        return
    across = np.cross(axis, np.eye(3)[np.abs(axis).argmin()])
    across /= np.linalg.norm(across)
    for index, (azimuth, elevation) in enumerate(np.radians(_CHILDREN)):
        sideways = np.cos(azimuth) * across + np.sin(azimuth) * np.cross(axis, across)
        direction = np.cos(elevation) * sideways + np.sin(elevation) * axis
        child_hue = index * 4 / 9 if hue is None else hue + (index - 4) / 50
        yield from _grow(centre + direction * radius * 4 / 3, radius / 3, direction, child_hue, depth - 1)


def _rotation(angle: float, first: int, second: int) -> Array:
    """From one axis towards another."""
    matrix = np.eye(3)
    matrix[np.ix_([first, second], [first, second])] = [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
    return matrix
