"""Draws a frame's buffers. Their rows run downwards, as the camera's do."""

import math
from typing import Any, NamedTuple

import cv2
import moderngl
import numpy as np

from arcolor.ar.estimate import MOST_EDGES, NOTHING, Ground
from arcolor.ar.lens import Lens, Pose
from arcolor.ar.stage.blur import MOST_TAPS
from arcolor.ar.stage.grid import Grid
from arcolor.ar.stage.lighting import Lighting
from arcolor.ar.stage.object_pass import Instance, ObjectPass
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


class Renderer:
    def __init__(
        self,
        ctx: moderngl.Context,
        programs: Programs,
        size: Size,
        depth: type[np.generic],
        lighting: Lighting,
        barrier: Barrier,
    ) -> None:
        """`depth` is the type of the frames' pixels."""
        self._ctx, self._programs, self._lighting = ctx, programs, lighting
        self.size, self.depth = size, depth
        frames = "f1" if depth is np.uint8 else "nu2"
        self._object = ObjectPass(ctx, programs, size, lighting, barrier)
        self._shadow: moderngl.Framebuffer | None = None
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
        self._shaded_cells = ~self._grid.everywhere
        self._glass_cells = ~self._grid.everywhere
        self._covered_cells = self._grid.everywhere
        """Outside these, the solutions are empty."""
        self._lens: Lens | None = None

    @property
    def box(self) -> Rect:
        """Outside this, the last frame was left as it came."""
        return self._grid.box(self._covered_cells | self._shaded_cells)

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

    def render(self, instance: Instance | None, ground: Ground, ground_pose: Pose | None) -> None:
        """The two solutions. The lighting must be up to date. With no instance, they are empty."""
        if ground is not self._ground and not ground.equals(self._ground):
            self._ground_texture.release()
            self._ground, self._ground_texture, self._drawn = ground, self._upload(ground), ()
        wanted = self._inputs(instance, ground_pose)
        if instance and (instance.gpu_model.has_metal or instance.gpu_model.has_glass):
            self._object.load(self._frame)
        if wanted != self._drawn or (instance and instance.gpu_model.has_metal):  # Metal mirrors the frame.
            self._drawn = wanted
            self._solutions.use()  # Or the last target's scissor would apply.
            self._solutions.clear(viewport=self._grid.box(self._covered_cells))
            self._covered_cells = self._shaded_cells = self._glass_cells = ~self._grid.everywhere
            if instance and ground_pose:
                self._draw(instance, ground, ground_pose)

    def relight(self, occlusion: moderngl.Texture) -> None:
        """Put the object's shadow and bounced light on the loaded frame, wherever nothing real is in front."""
        if self._shaded_cells.any():
            program = self._programs.pair("stage/relight", *(["EXACT_MODEL"] if self._ground.is_subtracted else []))
            set_uniforms(program, camera=self.camera, occlusion=occlusion, **self._on_ground)
            self._relit.use()
            self._grid.draw(program, self._shaded_cells)
        self._refract(self._relit, occlusion)

    def shadow(self, occlusion: moderngl.Texture) -> moderngl.Texture:
        """What `relight` does to the frame, as factors on its light."""
        self._shadow = self._shadow or self._ctx.framebuffer([self._ctx.texture(self.size, 4, dtype="f2")])
        self._shadow.use()
        self._shadow.clear(1, 1, 1, 1)
        if self._shaded_cells.any():
            program = self._programs.pair("stage/relight", "AS_FACTORS")
            set_uniforms(program, occlusion=occlusion, **self._on_ground)
            self._grid.draw(program, self._shaded_cells)
        self._refract(self._shadow, occlusion, "AS_FACTORS")
        return self._shadow.color_attachments[0]  # type: ignore[return-value]

    def _refract(self, target: moderngl.Framebuffer, occlusion: moderngl.Texture, *switches: str) -> None:
        if self._glass_cells.any():
            program = self._programs.pair("stage/refract", *switches)
            set_uniforms(program, camera=self.camera, occlusion=occlusion, **self._of_object, **self._on_ground)
            target.use()
            self._grid.draw(program, self._glass_cells)

    def _draw(self, instance: Instance, ground: Ground, ground_pose: Pose) -> None:
        self._on_ground: dict[str, Any] = {
            "model": self._ground_texture,
            "light_map": self._lighting.light_map,
            "ray_to_ground": np.linalg.pinv(instance.pose.homography),
            "ray_to_model": ground.mapping @ np.linalg.pinv(ground_pose.homography),
            "exact": ground.exact,
            "opacity": instance.opacity,
            "edges": np.vstack([instance.edges, np.tile((0, 0, 1), (MOST_EDGES, 1))])[:MOST_EDGES].T,
        }
        self._shaded_cells = self._grid.under(instance.pose, self._lighting.outline)
        assert self._lens
        reach = float(np.linalg.norm(instance.blur, axis=1).max()) + 1
        shows_object = self._grid.under(instance.pose, instance.gpu_model.outline, reach / self._lens.focal)
        self._object.draw(instance, self._optics, self._grid.box(shows_object), math.ceil(reach))
        self._of_object = self._object.textures | {
            "taps": len(instance.blur),
            "offsets": np.vstack([instance.blur, np.zeros((MOST_TAPS - len(instance.blur), 2))]).tolist(),
            "camera_gains": instance.camera_gains,
        }
        self._glass_cells = shows_object & instance.gpu_model.has_glass
        self._draw_solutions(shows_object, self._grid.under(ground_pose, ground.outline))

    def _inputs(self, instance: Instance | None, ground_pose: Pose | None) -> tuple[object, ...]:
        """All that the buffers depend on. Before a still camera, a still object is drawn once."""
        if not (instance and ground_pose):
            return (None,)
        poses = np.concatenate(
            [
                *instance.pose,
                *ground_pose,
                instance.blur,
                instance.colours,
                instance.opacity,
                instance.drawings,
                instance.edges,
            ],
            axis=None,
        ).tobytes()
        gains = instance.gpu_model.has_glass and instance.camera_gains
        return instance.gpu_model, self._lighting.revision, instance.glass, instance.flare, gains, poses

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
            set_uniforms(program, **self._of_object, **self._on_ground)
            self._grid.draw(program, cells)

    def _upload(self, ground: Ground) -> moderngl.Texture:
        texture = self._ctx.texture(ground.texels.shape[1::-1], 4, ground.texels)
        texture.repeat_x = texture.repeat_y = False
        return texture
