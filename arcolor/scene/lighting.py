"""What the virtual object does to the light on the ground.

The ground is flat, so its light is kept in a map of its own. That does not depend on the camera, and is made again
only when the light or the object moves.
"""

import math
from typing import Any, NamedTuple

import cv2
import moderngl
import numpy as np

from arcolor.scene.programs import Programs, set_uniforms
from arcolor.scene.prop import Prop

_REACH = 4.5  # Of the light map, as in shaders/demo/light.glsl.
_SHADOW_MAP, _BOUNCE_MAP, _LIGHT_MAP = (768, 768), (80, 80), (256, 256)


class Placing(NamedTuple):
    """In degrees."""

    azimuth: float = -165.0
    """Of the light, anticlockwise from the right."""
    elevation: float = 42.0
    turn: float = 0.0
    """Of the object."""


class Lighting:
    def __init__(self, ctx: moderngl.Context, programs: Programs) -> None:
        self.shadow_map = ctx.depth_texture(_SHADOW_MAP)
        self._bounce_map = ctx.texture(_BOUNCE_MAP, 4, dtype="f4")
        self.light_map = ctx.texture(_LIGHT_MAP, 4)
        """The ratio of the ground's light with the object to that without."""
        # With no colour at all, moderngl leaves a read buffer set that strict OpenGL 3.3 calls incomplete.
        self._shadows = ctx.framebuffer([ctx.renderbuffer(_SHADOW_MAP, 1)], self.shadow_map)
        self._bounces, self._lights = ctx.framebuffer([self._bounce_map]), ctx.framebuffer([self.light_map])
        for texture in (self.shadow_map, self._bounce_map, self.light_map):
            texture.repeat_x = texture.repeat_y = False
        self._quad = ctx.vertex_array(programs["scene/light_map"], [])
        self.outline = np.zeros((0, 2))
        """Points of the ground, around all of it that the object affects."""
        self.uniforms: dict[str, Any] = {}
        """For shaders/demo/light.glsl, with the shadow map on texture unit 1."""
        self._lit: tuple[Prop, Placing] | None = None

    def update(self, prop: Prop, placing: Placing) -> None:
        if self._lit == (prop, placing):
            return
        self._lit = prop, placing
        self.uniforms = _uniforms(prop, placing) | {"shadow_map": 1}

        self._shadows.use()
        self._shadows.clear()
        prop.draw_depth(**self.uniforms)
        self.shadow_map.use(1)

        self._bounces.use()
        self._bounces.clear()
        prop.draw_point_lights(**self.uniforms)

        set_uniforms(self._quad.program, **self.uniforms, bounce_map=0)
        self._lights.use()
        self._bounce_map.use(0)
        self.shadow_map.compare_func = ""
        self.shadow_map.filter = moderngl.NEAREST, moderngl.NEAREST
        self._quad.render(moderngl.TRIANGLE_STRIP, vertices=4)
        self.shadow_map.compare_func, self.shadow_map.filter = "<=", (moderngl.LINEAR, moderngl.LINEAR)

        texels = np.frombuffer(self.light_map.read(), np.uint32).reshape(_LIGHT_MAP)
        affected = cv2.dilate((texels != texels[0, 0]).view(np.uint8), np.ones((3, 3)))
        hull = cv2.convexHull(cv2.findNonZero(affected)).reshape(-1, 2) if affected.any() else np.zeros((0, 2))
        self.outline = ((hull + 0.5) / _LIGHT_MAP * 2 - 1) * _REACH


def _uniforms(prop: Prop, placing: Placing) -> dict[str, Any]:
    azimuth, elevation, turn = map(math.radians, placing)
    towards = np.array(
        [math.cos(azimuth) * math.cos(elevation), math.sin(azimuth) * math.cos(elevation), math.sin(elevation)]
    )
    across = np.array([-math.sin(azimuth), math.cos(azimuth), 0])
    return {
        "light_axes": np.array([across, np.cross(towards, across), towards]).T,
        "bounds": (0, 0, prop.height / 2, math.hypot(prop.radius, prop.height / 2) * 1.05),
        "turn": np.array([[math.cos(turn), -math.sin(turn), 0], [math.sin(turn), math.cos(turn), 0], [0, 0, 1]]),
    }
