"""Draws the object alone, with smooth edges, into textures whose rows run downwards."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import cv2
import moderngl
import numpy as np

from arcolor.ar.frames import as_bytes
from arcolor.ar.lens import Pose
from arcolor.ar.stage.box_target import BoxTarget
from arcolor.ar.stage.gpu_material import SRGB8_ALPHA8
from arcolor.ar.stage.gpu_model import GpuModel
from arcolor.ar.stage.grid import NEAR
from arcolor.ar.stage.lighting import Lighting
from arcolor.ar.stage.winding import WindingPass
from arcolor.arrays import Array, Size
from arcolor.gl.barrier import Barrier
from arcolor.gl.objects import Rect
from arcolor.gl.program import set_uniforms
from arcolor.gl.programs import Programs

# The object is multisampled, with the most samples that OpenGL 3.3 guarantees.
_SAMPLES = 4
# The steps of a sequence that covers a square evenly at any length, and the side of that square in pixels.
_SHIFTS, _SHIFT_PIXELS = np.array([0.7548777, 0.5698403]), 0.8
_SMALL_FRAME = 256, 128
_TO_UV = np.array([[0.5, 0, 0.5], [0, 0.5, 0.5], [0, 0, 1]])


class Instance(NamedTuple):
    gpu_model: GpuModel
    pose: Pose
    """Of the object."""
    glass: tuple[float, ...] = 1, 1, 1
    """Multiplies all of its light."""
    camera_gains: tuple[float, ...] = 1, 1, 1
    """Those that the match will give it."""
    flare: tuple[float, ...] = 0, 0, 0
    """The least radiance that any of it has, for a camera whose black the match knows nothing of."""
    opacity: float = 1.0
    blur: Array = np.zeros((1, 2))
    """The offsets in pixels, over which it is averaged."""
    drawings: int = 1
    colours: Array = np.eye(3)
    """These two are as for a `Finish`."""
    edges: Array = np.zeros((0, 3))
    """As for a `Spot`, but in the object's frame and unit."""


class ObjectPass:
    def __init__(
        self, ctx: moderngl.Context, programs: Programs, size: Size, lighting: Lighting, barrier: Barrier
    ) -> None:
        self._barrier = barrier
        self._ctx, self._size, self._lighting, self._samples = ctx, size, lighting, min(_SAMPLES, ctx.max_samples)
        self._target = BoxTarget(ctx, size, 4, self._samples, has_depth=True)
        self._programs, self._resolving = programs, dict[bool, moderngl.VertexArray]()
        self._winding: WindingPass | None = None
        self._resolved: dict[str, moderngl.Framebuffer] = {}
        self._small_frame = ctx.texture(_SMALL_FRAME, 4, internal_format=SRGB8_ALPHA8)
        self._small_frame.repeat_x = self._small_frame.repeat_y = False

    @property
    def textures(self) -> dict[str, Any]:
        """By the names of the uniforms in shaders/stage/refract.frag."""
        resolved = {name: target.color_attachments[0] for name, target in self._resolved.items()}
        return resolved | {"small_frame": self._small_frame}

    def load(self, frame: Array) -> None:
        """The camera's, as RGBA, for metal to reflect and for frosted glass to show."""
        self._small_frame.write(as_bytes(cv2.resize(frame, _SMALL_FRAME)))
        self._small_frame.build_mipmaps()

    def draw(self, instance: Instance, optics: dict[str, Any], box: Rect, reach: int) -> None:
        """In the box. The textures are clear for `reach` pixels around it, as far as the blur looks."""
        gpu_model, pose = instance.gpu_model, instance.pose
        uniforms = optics | self._lighting.uniforms
        uniforms.update(
            eye=-pose.rotation.T @ pose.position,
            rotation=pose.rotation,
            origin=pose.position,
            window_glass=instance.glass,
            flare=instance.flare,
            camera=self._small_frame,
            ground_to_camera=_TO_UV @ optics["projection"] @ pose.homography,
            neutralising=1 / np.clip(instance.camera_gains, 0.1, 10),
        )
        resolve = partial(self._resolve, instance, uniforms, box, reach)
        resolve("object", partial(gpu_model.draw, switches=self._lighting.switches), instance.colours)
        if gpu_model.has_glass:
            resolve("absorbed", gpu_model.draw_absorbed)
            resolve("deviation", gpu_model.draw_deviation)

    def _resolve(
        self,
        instance: Instance,
        uniforms: dict[str, Any],
        box: Rect,
        reach: int,
        name: str,
        draw: Callable[..., None],
        colours: Array = np.eye(3),
    ) -> None:
        """Each drawing is shifted by a part of a pixel, and their mean is kept."""
        resolved = self._cleared(name, box, reach)
        shifts = (np.arange(instance.drawings)[:, None] * _SHIFTS) % 1
        for shift in (shifts - shifts.mean(axis=0)) * _SHIFT_PIXELS:
            projection = uniforms["projection"].copy()
            projection[:2, 2] += 2 * shift / self._size
            self._target.begin(box)
            draw(**uniforms | {"projection": projection})
            clipping = self._clip(instance, box, uniforms | {"projection": projection})
            resolved.scissor = box
            resolved.use()
            self._ctx.blend_func = moderngl.ONE, moderngl.ONE
            self._ctx.enable_only(moderngl.BLEND if instance.drawings > 1 else moderngl.NOTHING)
            shares = {"samples": self._samples, "share": instance.opacity / instance.drawings}
            quad = self._quad(is_clipped=bool(clipping))
            set_uniforms(
                quad.program, object=self._target.texture, box=box, to_frames_colours=colours, **shares, **clipping
            )
            self._barrier()
            quad.render(moderngl.TRIANGLE_STRIP, vertices=4)
            self._ctx.enable_only(moderngl.NOTHING)

    def _clip(self, instance: Instance, box: Rect, uniforms: dict[str, Any]) -> dict[str, Any]:
        """The uniforms for that. There are none if the near plane may cut the model, which opens its silhouette."""
        (rotation, position), silhouette = instance.pose, instance.gpu_model.model.silhouette
        if not silhouette or (instance.gpu_model.outline @ rotation[2]).min() + position[2] < NEAR:
            return {}
        self._winding = self._winding or WindingPass(self._ctx, self._programs, self._size, self._samples)
        self._winding.draw(silhouette, box, **uniforms)
        return {"winding": self._winding.target.texture}

    def _quad(self, *, is_clipped: bool) -> moderngl.VertexArray:
        if is_clipped not in self._resolving:
            program = self._programs.pair("stage/resolve", *["CLIPPED"] * is_clipped)
            self._resolving[is_clipped] = self._ctx.vertex_array(program, [])
        return self._resolving[is_clipped]

    def _cleared(self, name: str, box: Rect, reach: int) -> moderngl.Framebuffer:
        if name not in self._resolved:
            texture = self._ctx.texture(self._size, 4, dtype="f2")
            texture.repeat_x = texture.repeat_y = False
            self._resolved[name] = self._ctx.framebuffer([texture])
        target = self._resolved[name]
        target.scissor = wider = max(box[0] - reach, 0), max(box[1] - reach, 0), box[2] + 2 * reach, box[3] + 2 * reach
        target.use()
        self._barrier()
        target.clear(viewport=wider)
        return target
