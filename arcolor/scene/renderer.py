"""Draws a frame's buffers. Their rows run downwards, as the camera's do."""

from typing import Any, NamedTuple

import cv2
import moderngl
import numpy as np

from arcolor.arrays import Array
from arcolor.scene.coating import SRGB8_ALPHA8
from arcolor.scene.grid import Grid
from arcolor.scene.ground import NOTHING, Ground
from arcolor.scene.lighting import Lighting
from arcolor.scene.programs import Programs, set_uniforms
from arcolor.scene.prop import Prop
from arcolor.tracking.lens import Lens, Pose

_SAMPLES = 4
_MIRRORED = 256, 128  # The size of the camera's frame, for metal to reflect.


class Buffers(NamedTuple):
    camera: moderngl.Texture
    """Where the ground's colour is unknown, it is already relit by the ratio of the two solutions."""
    rendered: moderngl.Texture
    real: moderngl.Texture
    mask: moderngl.Texture


class Staging(NamedTuple):
    prop: Prop
    pose: Pose
    """Of the object."""
    glass: tuple[float, ...] = 1, 1, 1
    """Multiplies all of its light."""
    camera_gains: tuple[float, ...] = 1, 1, 1
    """Those that the match will give it."""


class Renderer:
    def __init__(self, ctx: moderngl.Context, programs: Programs, lens: Lens, lighting: Lighting) -> None:
        self._ctx, self._programs, self._lighting = ctx, programs, lighting
        size, self._samples = lens.size, min(_SAMPLES, ctx.max_samples)
        self._object = ctx.texture(size, 4, samples=self._samples, dtype="f2")
        self._object_target = ctx.framebuffer([self._object], ctx.depth_renderbuffer(size, samples=self._samples))
        self.camera = ctx.texture(size, 4)
        """As it came."""
        self._mirrored = ctx.texture(_MIRRORED, 4, internal_format=SRGB8_ALPHA8)
        self._mirrored.repeat_x = self._mirrored.repeat_y = False
        solutions = (ctx.texture(size, 4, dtype="f2") for _ in range(2))
        self.buffers = Buffers(ctx.texture(size, 4), *solutions, ctx.texture(size, 1))  # type: ignore[call-arg]
        self._target = ctx.framebuffer(self.buffers)
        self._solutions = ctx.framebuffer(self.buffers[1:])
        self._ground, self._ground_texture = NOTHING, self._upload(NOTHING)
        self._grid = Grid(ctx, lens)
        to_clip_space = np.array([[2 / size[0], 0, 1 / size[0] - 1], [0, 2 / size[1], 1 / size[1] - 1], [0, 0, 1]])
        self._optics: dict[str, Any] = {
            "projection": to_clip_space @ lens.matrix,
            "distortion": lens.distortion.tolist(),
            "widest": self._grid.widest,
        }

    def render(self, frame: Array, staging: Staging | None, ground: Ground, ground_pose: Pose) -> None:
        """`frame` is RGBA bytes. The lighting must be up to date. With no staging, there is only the frame."""
        self.camera.write(frame)
        self.buffers.camera.write(frame)
        self._solutions.use()  # Or the last target's scissor would apply.
        self._solutions.clear()
        if not staging:
            return
        if ground is not self._ground:
            self._ground_texture.release()
            self._ground, self._ground_texture = ground, self._upload(ground)
        if staging.prop.has_metal:
            self._mirrored.write(cv2.resize(frame, _MIRRORED))
            self._mirrored.build_mipmaps()
        shows_object = self._grid.under(staging.pose, staging.prop.outline)
        self._draw_object(staging, self._grid.box(shows_object))
        self._draw_solutions(staging.pose, ground_pose, shows_object)

    def _draw_object(self, staging: Staging, box: tuple[int, int, int, int]) -> None:
        self._object_target.scissor = box
        self._object_target.use()
        self._object_target.clear(viewport=box)
        pose, to_uv = staging.pose, np.array([[0.5, 0, 0.5], [0, 0.5, 0.5], [0, 0, 1]]) @ self._optics["projection"]
        staging.prop.draw(
            eye=-pose.rotation.T @ pose.position,
            rotation=pose.rotation,
            origin=pose.position,
            glass=staging.glass,
            camera=self._mirrored,
            ground_to_camera=to_uv @ pose.homography,
            neutralising=1 / np.clip(staging.camera_gains, 0.1, 10),
            **self._optics,
            **self._lighting.uniforms,
        )

    def _draw_solutions(self, pose: Pose, ground_pose: Pose, shows_object: Array) -> None:
        ground, grid = self._ground, self._grid
        uniforms = {
            "camera": self.camera,
            "object": self._object,
            "model": self._ground_texture,
            "light_map": self._lighting.light_map,
            "ray_to_ground": np.linalg.pinv(pose.homography),
            "ray_to_model": ground.mapping @ np.linalg.pinv(ground_pose.homography),
            "exact": ground.exact,
            "samples": self._samples,
        }
        # In the other cells the camera's frame stays as it is, and the rest is empty.
        shows_ground = grid.under(ground_pose, ground.outline) | grid.under(pose, self._lighting.outline)
        self._target.use()
        for switches, cells in (((), shows_object), (("BARE",), shows_ground & ~shows_object)):
            set_uniforms(program := self._programs.get("scene/solutions", *switches), **uniforms)
            grid.draw(program, cells)

    def _upload(self, ground: Ground) -> moderngl.Texture:
        texture = self._ctx.texture(ground.texels.shape[1::-1], 4, ground.texels)
        texture.repeat_x = texture.repeat_y = False
        return texture
