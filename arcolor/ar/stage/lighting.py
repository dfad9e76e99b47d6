"""The light on the object, and what the object does to the light on the ground.

The ground is flat, so its light is kept in a map of its own. None of this depends on the camera, so it is made again
only when the light or the object moves.
"""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, NamedTuple

import cv2
import moderngl
import numpy as np

from arcolor.ar.stage.gpu_model import GpuModel
from arcolor.ar.stage.light import reflections, transfer
from arcolor.ar.stage.light.approximation import Approximation
from arcolor.ar.stage.light.environment import Environment
from arcolor.ar.stage.light.room import GROUND
from arcolor.ar.stage.light.surfels import STRETCH
from arcolor.ar.stage.light.surroundings import Light, Surroundings
from arcolor.ar.stage.mesh import Model
from arcolor.ar.stage.models.simplification import simplified
from arcolor.ar.stage.shadows import ShadowMap
from arcolor.ar.stage.subdivision import evenly_meshed, refined
from arcolor.arrays import Array
from arcolor.gl import raw
from arcolor.gl.program import set_uniforms
from arcolor.gl.programs import Programs
from arcolor.gl.tuning import tuning_for

Progress = Callable[[int], AbstractContextManager[Callable[[], None]]]
"""Takes a number of steps, and yields what to call after each."""

# These are sizes in texels. Larger maps give crisper shadows, and cost time whenever the object moves.
# The coarse shadow map serves a broad light, and the transfer.
_FINE_SHADOWS, _COARSE_SHADOWS, _LIGHT_MAP = 768, 384, (256, 256)
# A point takes this many samples of the shadow map: the first for a still object, and the second in every frame of an
# animation. With fewer, the penumbra is grainy.
_TAPS, _MOVING_TAPS = 64, 40
_MOVING_VERTEX_TAPS = 20  # Fewer will do at vertices, as their noise is smoothed across the triangles.
_BROAD = 0.2  # Radians. The shadows of a light of this radius have no edges that would fall between vertices.
# A shadow fades out at this many object radii, since the ground is unlikely to go on much further.
_SHADOW_REACH = 12.0
_OCCLUDER_TRIANGLES = 30_000  # For the transfer, which draws the object from hundreds of directions.
_NEW_ROOM = 0.04  # The mean change of radiance for which reflections are made again. A passing hand makes less.
_UNSEEN = 0.0053  # A change of the light by this share is half a step of the light map.


class Neighbour(NamedTuple):
    """Another object, which may shade this one."""

    gpu_model: GpuModel
    to_own: Array
    """4x4, from its frame to this one's."""


class Lighting:
    def __init__(
        self,
        ctx: moderngl.Context,
        gl: raw.Functions,
        programs: Programs,
        surroundings: Surroundings,
        progress: Progress,
    ) -> None:
        self._ctx, self._programs, self._surroundings, self._progress = ctx, programs, surroundings, progress
        self._gl, self._uses_feedback = gl, tuning_for(ctx.info["GL_RENDERER"]).feedback
        self._fine_shadows, self._coarse_shadows = ShadowMap(ctx, _FINE_SHADOWS), ShadowMap(ctx, _COARSE_SHADOWS)
        self.light_map = ctx.texture(_LIGHT_MAP, 4)
        """The ratio of the ground's light with the object to that without."""
        self._target, self._quad = (
            ctx.framebuffer([self.light_map]),
            ctx.vertex_array(programs.pair("stage/light_map"), []),
        )
        self._sky = ctx.texture((reflections.SIDE,) * 2, 4, dtype="f4")
        self._sky.build_mipmaps(0, reflections.LEVELS - 1)
        self._sky.filter = moderngl.LINEAR_MIPMAP_LINEAR, moderngl.LINEAR
        for texture in (self.light_map, self._sky):
            texture.repeat_x = texture.repeat_y = False
        self._changes: dict[int, moderngl.Texture] = {}
        self._solvers: dict[GpuModel, Approximation | transfer.Transfer] = {}
        self._light: tuple[Light, float] | None = None
        self._shapes: list[object] = []
        """All that casts the present shadows."""
        self.revision = 0
        """Rises whenever the light or the object's shape has changed."""
        self.outline = np.zeros((0, 2))
        """Points of the ground, around all of it that the object affects."""
        self.uniforms: dict[str, Any] = {}
        """For shaders/stage/object.frag, as are the next."""
        self.switches: tuple[str, ...] = ()
        self._room: Array | None = None

    def prepared(self, model: Model) -> GpuModel:
        """Only a still object in an environment or a room is worth the seconds that its transfer takes."""
        if model.animation or self._surroundings.is_plain:
            gpu_model = GpuModel(self._ctx, self._programs, model if model.animation else evenly_meshed(model))
            self._solvers[gpu_model] = Approximation(gpu_model.model)
            return gpu_model
        gpu_model = GpuModel(self._ctx, self._programs, refined(model))
        with self._progress(transfer.STEPS) as advance:
            occluder = GpuModel(self._ctx, self._programs, simplified(model, _OCCLUDER_TRIANGLES))
            self._solvers[gpu_model] = transfer.Transfer(
                gpu_model.model, partial(self._coarse_shadows.visible, occluder), advance
            )
        return gpu_model

    def forget(self, gpu_model: GpuModel) -> None:
        del self._solvers[gpu_model]

    def update(self, gpu_model: GpuModel, light: Light, turn: float, neighbours: Sequence[Neighbour] = ()) -> None:
        """`turn` is the object's. The light is turned the other way instead."""
        if self._light != (light, turn):
            self._light, self._shapes = (light, turn), []
            self._incident = self._surroundings.incident(light).turned(turn)
            self._write_reflections()
        shapes = [gpu_model.shape, *neighbours, *(each.gpu_model.shape for each in neighbours)]
        if list(map(id, shapes)) == list(map(id, self._shapes)):
            return
        self._shapes, incident = list(shapes), self._incident
        self.revision += 1
        ambient, sun = self._solvers[gpu_model].ambient(incident, gpu_model.shape), incident.sun
        gpu_model.light(ambient.vertices)
        shadows = self._fine_shadows if sun.radius < _BROAD else self._coarse_shadows
        self.uniforms = shadows.draw(gpu_model, sun.direction) | {
            "sun": sun.irradiance,
            "sun_radius": sun.radius,
            "shadow_map": shadows.texture,
            "taps": _MOVING_TAPS if gpu_model.model.animation else _TAPS,
            "sky": self._sky,
            "ground": reflections.ground_in(self._room),
            "light_map": self.light_map,
        }
        self._draw_light_map(ambient.ground, incident.on_ground())
        for each in neighbours:  # Only now, since each has its own map of its shadow on the ground.
            shadows.add(each.gpu_model, each.to_own)
        self._shade_object(gpu_model, sun.radius < _BROAD and bool(sun.irradiance.any()))
        self.outline = _affected(gpu_model.outline, incident, ambient.ground)

    def reflect(self, picture: Array, camera_gains: tuple[float, ...], *, knows_ground: bool) -> None:
        """With no environment, let glossy things reflect this panorama, and its ground light the object."""
        if not self._surroundings.is_plain:
            return
        room = reflections.room_in(picture, camera_gains)
        if not knows_ground:
            room[len(room) // 2 :] = GROUND
        if self._room is None or np.abs(room - self._room).mean() > _NEW_ROOM:
            self._room = room if self._room is None else (room + self._room) / 2
            self._write_reflections()
            self.revision += 1

    def _shade_object(self, gpu_model: GpuModel, is_sharp: bool) -> None:
        """A broad light is shaded at the vertices: as the object is drawn, or once for all drawings by feedback."""
        if is_sharp:
            self.switches = ("SHARP_SHADOWS",)
            return
        self.uniforms["taps"] = _MOVING_VERTEX_TAPS if gpu_model.model.animation else _TAPS
        self.switches = () if self._uses_feedback else ("VERTEX_SHADOWS",)
        if self._uses_feedback:
            self._target.use()  # Sampling the shadow map while it is attached would be undefined.
            gpu_model.shade_vertices(**self.uniforms)
            self._gl.BindBufferBase(raw.TRANSFORM_FEEDBACK_BUFFER, 0, 0)  # So would reading what is still bound here.

    def _write_reflections(self) -> None:
        assert self._light
        incident = (
            self._incident if self._room is None else reflections.within(self._incident, self._room, self._light[1])
        )
        ground = self.uniforms["ground"] = reflections.ground_in(self._room)
        for level, texels in enumerate(reflections.reflection_levels(incident, ground)):
            self._sky.write(np.minimum(texels, 6e4, dtype="f4"), level=level)

    def _draw_light_map(self, change: Array, bare: Array) -> None:
        if (side := len(change)) not in self._changes:
            self._changes[side] = self._ctx.texture((side, side), 4, dtype="f4")
        self._changes[side].write(cv2.cvtColor(change, cv2.COLOR_RGB2RGBA))
        set_uniforms(
            self._quad.program, **self.uniforms, ambient_change=self._changes[side], bare=bare, reach=_SHADOW_REACH
        )
        self._target.use()
        self._quad.render(moderngl.TRIANGLE_STRIP, vertices=4)


def _affected(outline: Array, incident: Environment, change: Array) -> Array:
    seen = (np.abs(change) > _UNSEEN * incident.on_ground().min()).any(axis=2)
    places = (np.argwhere(cv2.dilate(seen.view(np.uint8), np.ones((3, 3))))[:, ::-1] + 0.5) / len(change) * 2 - 1
    points = [STRETCH * places / np.sqrt(np.maximum(1 - np.square(places).sum(axis=1, keepdims=True), 1e-2))]
    if incident.sun.irradiance.any():
        *sideways, rise = incident.sun.direction
        lengths = np.minimum(outline[:, 2:].clip(0) / max(rise, 1e-3), _SHADOW_REACH + 2)
        penumbra = (incident.sun.radius / max(rise, 0.1) + 0.03) * lengths + 0.05
        shadow = outline[:, :2] - lengths * sideways
        points += [shadow + penumbra * corner for corner in ((1, 1), (1, -1), (-1, 1), (-1, -1))]
    every = np.concatenate(points).astype(np.float32)
    return cv2.convexHull(every).reshape(-1, 2) if len(every) else every
