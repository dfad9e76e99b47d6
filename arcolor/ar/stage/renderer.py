"""Draws a frame's buffers. Their rows run downwards, as the camera's do."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import cv2
import moderngl
import numpy as np

from arcolor.ar.estimate import MOST_EDGES, NOTHING, Ground
from arcolor.ar.lens import Lens, Pose
from arcolor.ar.stage.blur import MOST_TAPS
from arcolor.ar.stage.grid import Grid
from arcolor.ar.stage.object_pass import Exposure, Instance, ObjectPass
from arcolor.arrays import Array, Size
from arcolor.gl.barrier import Barrier
from arcolor.gl.objects import Rect
from arcolor.gl.program import set_uniforms
from arcolor.gl.programs import Programs


class Buffers(NamedTuple):
    camera: moderngl.Texture
    """Where the ground's colour is unknown, it is already relit by the ratio of the two solutions."""
    rendered: moderngl.Texture
    real: moderngl.Texture
    mask: moderngl.Texture


class _Shadow(NamedTuple):
    """What one object does to its ground."""

    cells: Array
    uniforms: dict[str, Any]


class Renderer:
    def __init__(
        self, ctx: moderngl.Context, programs: Programs, size: Size, depth: type[np.generic], barrier: Barrier
    ) -> None:
        """`depth` is the type of the frames' pixels."""
        self._ctx, self._programs = ctx, programs
        self.size, self.depth = size, depth
        frames = "f1" if depth is np.uint8 else "nu2"
        self._object = ObjectPass(ctx, programs, size, barrier)
        self._factors: moderngl.Framebuffer | None = None
        self.camera = ctx.texture(size, 4, dtype=frames)
        """As it came."""
        self.camera.repeat_x = self.camera.repeat_y = False
        solutions = (ctx.texture(size, 4, dtype="f2") for _ in range(2))
        self.buffers = Buffers(ctx.texture(size, 4, dtype=frames), *solutions, ctx.texture(size, 1))  # type: ignore[call-arg]
        self._relit, self._solutions = ctx.framebuffer(self.buffers[:1]), ctx.framebuffer(self.buffers[1:])
        self._drawn: tuple[object, ...] = ()
        """What the buffers show."""
        self._ground, self._ground_texture = NOTHING, self._upload(NOTHING)
        self._grid = Grid(ctx, size, barrier)
        self._shadows: list[_Shadow] = []
        self._glass_cells = ~self._grid.everywhere
        self._covered_cells = self._grid.everywhere
        """Outside these, the solutions are empty."""
        self._lens: Lens | None = None

    @property
    def box(self) -> Rect:
        """Outside this, the last frame was left as it came."""
        return self._grid.box(np.any([self._covered_cells, *(each.cells for each in self._shadows)], axis=0))

    def load(self, frame: Array, lens: Lens) -> None:
        self._frame = cv2.cvtColor(frame, cv2.COLOR_RGB2RGBA)
        self.camera.write(self._frame)
        self.buffers.camera.write(self._frame)
        if lens.equals(self._lens):
            return
        self._lens, self._drawn, size = lens, (), self.size
        self._grid.look_through(lens)
        to_clip_space = np.array([[2 / size[0], 0, 1 / size[0] - 1], [0, 2 / size[1], 1 / size[1] - 1], [0, 0, 1]])
        self._optics: dict[str, Any] = {
            "projection": to_clip_space @ lens.matrix,
            "distortion": lens.distortion.tolist(),
            "widest": self._grid.widest,
        }

    def render(
        self, instances: Sequence[Instance], exposure: Exposure, ground: Ground, ground_pose: Pose | None
    ) -> None:
        """Draws the two solutions, which are empty if there is no instance. Each one's lighting must be up to date."""
        if ground is not self._ground and not ground.equals(self._ground):
            self._ground_texture.release()
            self._ground, self._ground_texture, self._drawn = ground, self._upload(ground), ()
        # Before a still camera, still objects are drawn once. Metal mirrors the frame, and so is never still.
        wanted = (_as_bytes(*exposure, *(ground_pose or ())), *map(_inputs, instances))
        has_metal = any(each.gpu_model.has_metal for each in instances)
        if has_metal or any(each.gpu_model.has_glass for each in instances):
            self._object.load(self._frame)
        if wanted != self._drawn or has_metal:
            self._drawn = wanted
            self._solutions.use()  # Or the last target's scissor would apply.
            self._solutions.clear(viewport=self._grid.box(self._covered_cells))
            self._covered_cells = self._glass_cells = ~self._grid.everywhere
            self._shadows = []
            if instances:
                self._draw(instances, exposure, ground_pose or instances[0].pose)

    def relight(self, occlusion: moderngl.Texture) -> None:
        """Puts the objects' shadows and bounced light on the loaded frame, wherever nothing real is in front."""
        self._relit.use()
        for index, shadow in enumerate(self._shadows):
            # The solutions hold the first object's shadow on the ground's model.
            self._shade(index, shadow, occlusion, *["EXACT_MODEL"] * (self._ground.is_subtracted and not index))
        self._refract(self._relit, occlusion)

    def shadow(self, occlusion: moderngl.Texture) -> moderngl.Texture:
        """Returns what `relight` does to the frame, as factors on its light."""
        self._factors = self._factors or self._ctx.framebuffer([self._ctx.texture(self.size, 4, dtype="f2")])
        self._factors.use()
        self._factors.clear(1, 1, 1, 1)
        for index, shadow in enumerate(self._shadows):
            self._shade(index, shadow, occlusion, "AS_FACTORS")
        self._refract(self._factors, occlusion, "AS_FACTORS")
        return self._factors.color_attachments[0]  # type: ignore[return-value]

    def _shade(self, index: int, shadow: _Shadow, occlusion: moderngl.Texture, *switches: str) -> None:
        """Where shadows overlap, the darker one holds, since a light can be hidden only once."""
        if shadow.cells.any():
            program = self._programs.pair("stage/relight", *switches)
            set_uniforms(program, camera=self.camera, occlusion=occlusion, **shadow.uniforms)
            self._ctx.blend_equation = moderngl.MIN  # type: ignore[assignment]
            self._ctx.enable_only(moderngl.BLEND if index else moderngl.NOTHING)
            self._grid.draw(program, shadow.cells)
            self._ctx.enable_only(moderngl.NOTHING)
            self._ctx.blend_equation = moderngl.FUNC_ADD  # type: ignore[assignment]

    def _refract(self, target: moderngl.Framebuffer, occlusion: moderngl.Texture, *switches: str) -> None:
        if self._glass_cells.any():
            program = self._programs.pair("stage/refract", *switches)
            set_uniforms(program, camera=self.camera, occlusion=occlusion, **self._of_object, **self._under_glass)
            target.use()
            self._grid.draw(program, self._glass_cells)

    def _draw(self, instances: Sequence[Instance], exposure: Exposure, ground_pose: Pose) -> None:
        assert self._lens
        grid, reach = self._grid, float(np.linalg.norm(exposure.blur, axis=1).max()) + 1
        self._shadows = [self._shadow_of(each, ground_pose) for each in instances]
        cells = np.array(
            [grid.under(each.pose, each.gpu_model.outline, reach / self._lens.focal) for each in instances]
        )
        shows_object: Array = np.logical_or.reduce(cells)
        self._object.draw(instances, exposure, self._optics, grid.box(shows_object), math.ceil(reach))
        self._of_object = self._object.textures | {
            "taps": len(exposure.blur),
            "offsets": np.vstack([exposure.blur, np.zeros((MOST_TAPS - len(exposure.blur), 2))]).tolist(),
            "camera_gains": instances[0].camera_gains,
        }
        has_glass = np.array([each.gpu_model.has_glass for each in instances])
        self._glass_cells, self._under_glass = cells[has_glass].any(axis=0), self._shadows[has_glass.argmax()].uniforms
        self._draw_solutions(shows_object, grid.under(ground_pose, self._ground.outline))

    def _shadow_of(self, instance: Instance, ground_pose: Pose) -> _Shadow:
        uniforms = {
            "model": self._ground_texture,
            "light_map": instance.lighting.light_map,
            "ray_to_ground": np.linalg.pinv(instance.pose.homography),
            "ray_to_model": self._ground.mapping @ np.linalg.pinv(ground_pose.homography),
            "exact": self._ground.exact,
            "opacity": instance.opacity,
            "edges": np.vstack([instance.edges, np.tile((0, 0, 1), (MOST_EDGES, 1))])[:MOST_EDGES].T,
        }
        return _Shadow(self._grid.under(instance.pose, instance.lighting.outline), uniforms)

    def _draw_solutions(self, shows_object: Array, shows_model: Array) -> None:
        """In those cells. The others stay empty."""
        self._covered_cells = shows_object | shows_model
        self._solutions.use()
        glass = ("GLASS",) if self._glass_cells.any() else ()
        passes: list[tuple[tuple[str, ...], Array]] = [(("NO_MODEL", *glass), shows_object)]
        if len(self._ground.outline):
            passes = [(glass, shows_object), (("BARE",), shows_model & ~shows_object)]
        for switches, cells in passes:
            program = self._programs.pair("stage/solutions", *switches)
            set_uniforms(program, **self._of_object, **self._shadows[0].uniforms)
            self._grid.draw(program, cells)

    def _upload(self, ground: Ground) -> moderngl.Texture:
        texture = self._ctx.texture(ground.texels.shape[1::-1], 4, ground.texels)
        texture.repeat_x = texture.repeat_y = False
        return texture


def _inputs(instance: Instance) -> tuple[object, ...]:
    """Returns all of an instance that the buffers depend on."""
    gains = instance.gpu_model.has_glass and instance.camera_gains
    numbers = _as_bytes(*instance.pose, instance.metres, instance.opacity, instance.edges)
    return instance.gpu_model, instance.lighting.revision, instance.glass, instance.flare, gains, numbers


def _as_bytes(*numbers: Any) -> bytes:
    return np.concatenate(numbers, axis=None).tobytes()
