"""Draws a frame's buffers. Their rows run downwards, as the camera's do."""

from typing import NamedTuple

import moderngl
import numpy as np

from arcolor.media.picture import Array
from arcolor.scene.grid import Grid
from arcolor.scene.ground import NOTHING, Ground
from arcolor.scene.lighting import Lighting, Placing
from arcolor.scene.programs import Programs, set_uniforms
from arcolor.scene.prop import Prop
from arcolor.tracking.lens import Lens, Pose

_SAMPLES = 4


class Buffers(NamedTuple):
    camera: moderngl.Texture
    """Where the ground's colour is unknown, it is already relit by the ratio of the two solutions."""
    rendered: moderngl.Texture
    real: moderngl.Texture
    mask: moderngl.Texture


class Renderer:
    def __init__(self, ctx: moderngl.Context, programs: Programs, lens: Lens) -> None:
        self._ctx, self._programs = ctx, programs
        self._lighting = Lighting(ctx, programs)
        size, self._samples = lens.size, min(_SAMPLES, ctx.max_samples)
        self._object = ctx.texture(size, 4, samples=self._samples, dtype="f2")
        self._object_target = ctx.framebuffer([self._object], ctx.depth_renderbuffer(size, samples=self._samples))
        self.camera = ctx.texture(size, 4)
        """As it came."""
        solutions = (ctx.texture(size, 4, dtype="f2") for _ in range(2))
        self.buffers = Buffers(ctx.texture(size, 4), *solutions, ctx.texture(size, 1))  # type: ignore[call-arg]
        self._target = ctx.framebuffer(self.buffers)
        self._solutions = ctx.framebuffer(self.buffers[1:])
        self._ground, self._ground_texture = NOTHING, self._upload(NOTHING)
        self._grid = Grid(ctx, lens)
        to_clip_space = np.array([[2 / size[0], 0, 1 / size[0] - 1], [0, 2 / size[1], 1 / size[1] - 1], [0, 0, 1]])
        self._optics = {
            "projection": to_clip_space @ lens.matrix,
            "distortion": lens.distortion.tolist(),
            "widest": self._grid.widest,
        }

    def render(self, frame: Array, pose: Pose, ground: Ground, prop: Prop, placing: Placing) -> None:
        """`frame` is RGBA bytes."""
        self.camera.write(frame)
        self.buffers.camera.write(frame)
        self._lighting.update(prop, placing)
        if ground is not self._ground:
            self._ground_texture.release()
            self._ground, self._ground_texture = ground, self._upload(ground)

        shows_object = self._grid.under(pose, prop.outline @ self._lighting.uniforms["turn"].T)
        self._draw_object(pose, prop, self._grid.box(shows_object))
        self._draw_solutions(pose, shows_object)

    def _draw_object(self, pose: Pose, prop: Prop, box: tuple[int, int, int, int]) -> None:
        self._object_target.scissor = box
        self._object_target.use()
        self._object_target.clear(viewport=box)
        self._lighting.shadow_map.use(1)
        view = {
            "rotation": pose.rotation,
            "origin": tuple(pose.position),
            "eye": tuple(-pose.rotation.T @ pose.position),
        }
        prop.draw(**view, **self._optics, **self._lighting.uniforms)

    def _draw_solutions(self, pose: Pose, shows_object: Array) -> None:
        ground, grid = self._ground, self._grid
        textures = {
            "camera": self.camera,
            "object": self._object,
            "model": self._ground_texture,
            "light_map": self._lighting.light_map,
        }
        for unit, texture in enumerate(textures.values()):
            texture.use(unit)
        uniforms = {name: unit for unit, name in enumerate(textures)} | {
            "ray_to_ground": np.linalg.inv(pose.homography),
            "ground_to_model": ground.mapping,
            "exact": ground.exact,
            "samples": self._samples,
        }
        # In the other cells the camera's frame stays as it is, and the rest is empty.
        modelled = grid.under(pose, ground.outline)
        shows_ground = modelled | grid.under(pose, self._lighting.outline)
        self._solutions.use()  # Or the last target's scissor would apply.
        self._solutions.clear()
        self._target.use()
        for name, cells in (("solutions", shows_object), ("bare_ground", shows_ground & ~shows_object)):
            set_uniforms(self._programs[f"scene/{name}"], **uniforms)
            grid.draw(self._programs[f"scene/{name}"], cells)

    def _upload(self, ground: Ground) -> moderngl.Texture:
        texture = self._ctx.texture(ground.texels.shape[1::-1], 4, ground.texels)
        texture.repeat_x = texture.repeat_y = False
        return texture
