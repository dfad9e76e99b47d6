"""One frame of drawing, from top to bottom. It owns all of the stage's OpenGL objects but the compositor's."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import moderngl
import numpy as np

from arcolor.ar.estimate import Estimate
from arcolor.ar.frames import size_of
from arcolor.ar.stage.blur import drawings_needed, streak, taps
from arcolor.ar.stage.light.surroundings import Surroundings
from arcolor.ar.stage.lighting import Lighting, Progress
from arcolor.ar.stage.lit_object import LitObject, Posed
from arcolor.ar.stage.matte import MattePass
from arcolor.ar.stage.object_pass import Exposure
from arcolor.ar.stage.placement import Bounds
from arcolor.ar.stage.renderer import Renderer
from arcolor.ar.stage.settings import Finish, Settings, Standing
from arcolor.arrays import Array
from arcolor.errors import ArgumentError
from arcolor.gl import raw
from arcolor.gl.barrier import barrier_for
from arcolor.gl.objects import Rect
from arcolor.gl.programs import Programs


class Layers(NamedTuple):
    """The textures that the compositor is given. Their rows run downwards."""

    plate: moderngl.Texture
    """The frame as it came."""
    camera: moderngl.Texture
    """With the object's shadow, wherever the ground's colour is unknown."""
    rendered: moderngl.Texture
    real: moderngl.Texture
    mask: moderngl.Texture
    occlusion: moderngl.Texture


class Scene:
    def __init__(
        self, ctx: moderngl.Context, gl: raw.Functions, surroundings: Surroundings, progress: Progress
    ) -> None:
        self._ctx, self._programs, self._barrier = ctx, Programs(ctx), barrier_for(ctx, gl)
        self.surroundings, self._gl, self._progress = surroundings, gl, progress
        self._renderer: Renderer | None = None
        self._lit: dict[object, LitObject] = {}

    def draw(self, frame: Array, estimate: Estimate, objects: Sequence[Standing], settings: Settings) -> Layers:
        renderer = self._renderer_for(frame)
        renderer.load(frame, estimate.lens)
        posed = {self._lit_for(each.key): self._lit_for(each.key).posed(each, estimate.seconds) for each in objects}
        instances = [
            lit.lit(own, [each for each in posed.values() if each is not own], estimate, settings)
            for lit, own in posed.items()
        ]
        exposure = _exposure(next(iter(posed.values())), estimate, settings.finish) if posed else Exposure()
        renderer.render(instances, exposure, estimate.ground, estimate.spot and estimate.spot.pose)
        self._matte.update(estimate.matte, renderer.camera)
        renderer.relight(self._matte.texture)
        return Layers(renderer.camera, *renderer.buffers, self._matte.texture)

    def keep_only(self, keys: Collection[object]) -> None:
        self._lit = {key: each for key, each in self._lit.items() if key in keys}

    def bounds(self, standing: Standing) -> Bounds | None:
        return self._lit[standing.key].bounds(standing) if standing.key in self._lit else None

    @property
    def box(self) -> Rect:
        """The pixels of the last frame that the object, its shadow and the ground's model may cover."""
        assert self._renderer
        return self._renderer.box

    def shadow(self) -> moderngl.Texture:
        """Of the last frame, as factors on the camera's light."""
        assert self._renderer
        return self._renderer.shadow(self._matte.texture)

    def _renderer_for(self, frame: Array) -> Renderer:
        size, depth = size_of(frame), frame.dtype.type
        if not self._renderer or (self._renderer.size, self._renderer.depth) != (size, depth):
            if max(size) > (largest := self._ctx.info["GL_MAX_TEXTURE_SIZE"]):
                raise ArgumentError(
                    "camera is {}x{}, but each side must be from 1 to {} pixels.".format(*size, largest)
                )
            self._renderer = Renderer(self._ctx, self._programs, size, depth, self._barrier)
            self._matte = MattePass(self._ctx, self._programs, size)
        return self._renderer

    def _lit_for(self, key: object) -> LitObject:
        if key not in self._lit:
            self._lit[key] = LitObject(Lighting(self._ctx, self._gl, self._programs, self.surroundings, self._progress))
        return self._lit[key]


def _exposure(first: Posed, estimate: Estimate, finish: Finish) -> Exposure:
    """All objects take the blur of the first, since most of it comes from the camera's turning."""
    spot = first.standing.spot
    middle = np.array([0, 0, first.gpu_model.height / 2 * first.metres / spot.metres])
    blur = streak(spot, estimate.lens, middle, finish.shutter), estimate.softness * finish.is_softened
    return Exposure(
        taps(*blur), drawings_needed(*blur) if finish.drawings == "auto" else finish.drawings, finish.colours
    )
