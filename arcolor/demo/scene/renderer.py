"""Draws a frame's buffers. Their rows run downwards, as the camera's do."""

from typing import NamedTuple

import moderngl
import numpy as np

from arcolor.demo.programs import Programs, set_uniforms
from arcolor.demo.scene.ground import NOTHING, Ground
from arcolor.demo.scene.lighting import Lighting, Placing
from arcolor.demo.scene.prop import Prop
from arcolor.demo.tracking.lens import Lens, Pose
from arcolor.media.picture import Array

_GRID = 24, 16  # Cells over the frame, between whose corners the lens's rays are interpolated.
_SAMPLES = 4
_NEAR = 0.2  # As in shaders/demo/object.vert.


class Buffers(NamedTuple):
    camera: moderngl.Texture
    """Where the ground's colour is unknown, it is already relit by the ratio of the two solutions."""
    rendered: moderngl.Texture
    real: moderngl.Texture
    mask: moderngl.Texture


class Renderer:
    def __init__(self, ctx: moderngl.Context, programs: Programs, lens: Lens) -> None:
        self._ctx, self._programs, self._lens = ctx, programs, lens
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

        places = np.stack(np.meshgrid(*(np.linspace(0, 1, cells + 1) for cells in _GRID)), axis=-1)
        rays = lens.rays(places * size - 0.5)[..., :2]
        self._widest = float((rays**2).sum(axis=2).max())
        nodes = np.dstack([places, rays])
        cells = np.stack(
            [nodes[:-1, :-1], nodes[1:, :-1], nodes[:-1, 1:], nodes[:-1, 1:], nodes[1:, :-1], nodes[1:, 1:]], 2
        )
        self._grid = ctx.vertex_array(programs["solutions"], ctx.buffer(cells.astype("f4")), "place", "lens_ray")
        to_clip_space = np.array([[2 / size[0], 0, 1 / size[0] - 1], [0, 2 / size[1], 1 / size[1] - 1], [0, 0, 1]])
        self._optics = {
            "projection": to_clip_space @ lens.matrix,
            "distortion": lens.distortion.tolist(),
            "widest": self._widest,
        }

    def render(self, frame: Array, pose: Pose, ground: Ground, prop: Prop, placing: Placing) -> Buffers:
        """`frame` is RGBA bytes."""
        self.camera.write(frame)
        self.buffers.camera.write(frame)
        self._lighting.update(prop, placing)
        if ground is not self._ground:
            self._ground_texture.release()
            self._ground, self._ground_texture = ground, self._upload(ground)

        box = self._bounds(pose, prop.outline)
        self._draw_object(pose, prop, box)
        self._draw_solutions(pose, prop, box)
        return self.buffers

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

    def _draw_solutions(self, pose: Pose, prop: Prop, box: tuple[int, int, int, int]) -> None:
        ground = self._ground
        textures = {
            "camera": self.camera,
            "object": self._object,
            "model": self._ground_texture,
            "light_map": self._lighting.light_map,
        }
        for unit, texture in enumerate(textures.values()):
            texture.use(unit)
        set_uniforms(
            self._programs["solutions"],
            **{name: unit for unit, name in enumerate(textures)},
            ray_to_ground=np.linalg.inv(pose.homography),
            ground_to_model=ground.mapping,
            from_camera=ground.from_camera,
            exact=ground.exact,
            object_box=box,
            samples=self._samples,
        )
        # Elsewhere the camera's frame stays as it is, and the rest is empty.
        self._solutions.use()  # Or the last target's scissor would apply.
        self._solutions.clear()
        self._target.scissor = 0, 0, *self._lens.size
        if not ground.from_camera:
            flat = np.insert(np.concatenate([self._lighting.outline, ground.outline]), 2, 0, axis=1)
            self._target.scissor = self._bounds(pose, np.concatenate([flat, prop.outline]))
        self._target.use()
        self._grid.render()

    def _bounds(self, pose: Pose, points: Array) -> tuple[int, int, int, int]:
        """The pixels that hold all within `points`."""
        seen = points @ pose.rotation.T + pose.position
        if seen[:, 2].min() < _NEAR:
            return 0, 0, *self._lens.size
        # A lens bends straight lines, so the sides of the undistorted box are followed.
        limit, rays = self._widest**0.5, seen[:, :2] / seen[:, 2:]
        sides = np.linspace(rays.min(axis=0), rays.max(axis=0), 5).clip(-limit, limit)
        grid = np.stack(np.meshgrid(*sides.T), axis=-1)
        grid *= limit / np.maximum(np.linalg.norm(grid, axis=2, keepdims=True), limit)
        pixels = self._lens.project(Pose(np.eye(3), np.array([0, 0, 1])), grid).reshape(-1, 2)
        low, high = (np.clip(each, 0, self._lens.size).astype(int) for each in (pixels.min(0) - 3, pixels.max(0) + 4))
        return *low.tolist(), *np.maximum(high - low, 1).tolist()

    def _upload(self, ground: Ground) -> moderngl.Texture:
        texture = self._ctx.texture(ground.texels.shape[1::-1], 4, ground.texels)
        texture.repeat_x = texture.repeat_y = False
        return texture
