"""Draws the objects alone, with smooth edges, into textures whose rows run downwards."""

from collections.abc import Callable, Sequence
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
    lighting: Lighting
    pose: Pose
    """Of the object."""
    metres: float
    """In the unit of its pose."""
    glass: tuple[float, ...]
    """Multiplies all of its light."""
    camera_gains: tuple[float, ...]
    """Those that the match will give it."""
    flare: tuple[float, ...]
    """The least radiance that any of it has, for a camera whose black the match knows nothing of."""
    opacity: float
    edges: Array
    """As for a `Spot`, but in the object's frame and unit."""


class Exposure(NamedTuple):
    """How all the objects are filmed."""

    blur: Array = np.zeros((1, 2))
    """The offsets in pixels, over which they are averaged."""
    drawings: int = 1
    colours: Array = np.eye(3)
    """These two are as for a `Finish`."""


_Draw = Callable[[Instance, dict[str, Any]], None]


class ObjectPass:
    def __init__(self, ctx: moderngl.Context, programs: Programs, size: Size, barrier: Barrier) -> None:
        self._barrier = barrier
        self._ctx, self._size, self._samples = ctx, size, min(_SAMPLES, ctx.max_samples)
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

    def draw(
        self, instances: Sequence[Instance], exposure: Exposure, optics: dict[str, Any], box: Rect, reach: int
    ) -> None:
        """Draws them in the box. The textures are clear for `reach` pixels around it, as far as the blur looks."""
        smallest = min(each.metres for each in instances)
        # What is blended must come after all that is behind it.
        ordered = sorted(instances, key=lambda each: -each.metres * each.pose.position[2])
        drawn = [(each, self._uniforms(each, optics, smallest)) for each in ordered]
        passes: dict[str, _Draw] = {
            "object": lambda each, given: each.gpu_model.draw(switches=each.lighting.switches, **given)
        }
        if any(each.gpu_model.has_glass for each in instances):
            passes["absorbed"] = lambda each, given: each.gpu_model.draw_absorbed(**given)
            passes["deviation"] = lambda each, given: each.gpu_model.draw_deviation(**given)
        for name, draw in passes.items():
            own = exposure if name == "object" else exposure._replace(colours=np.eye(3))
            self._resolve(drawn, draw, own, box, self._cleared(name, box, reach))

    def _uniforms(self, instance: Instance, optics: dict[str, Any], smallest: float) -> dict[str, Any]:
        pose = instance.pose
        return {
            **optics,
            **instance.lighting.uniforms,
            "eye": -pose.rotation.T @ pose.position,
            "rotation": pose.rotation,
            "origin": pose.position,
            "nearness": smallest / instance.metres,
            "window_glass": instance.glass,
            "flare": instance.flare,
            "camera": self._small_frame,
            "ground_to_camera": _TO_UV @ optics["projection"] @ pose.homography,
            "neutralising": 1 / np.clip(instance.camera_gains, 0.1, 10),
        }

    def _resolve(
        self,
        drawn: Sequence[tuple[Instance, dict[str, Any]]],
        draw: _Draw,
        exposure: Exposure,
        box: Rect,
        resolved: moderngl.Framebuffer,
    ) -> None:
        """Averages drawings that are shifted by parts of a pixel. Only a lone object fades or is clipped."""
        (first, of_first), is_alone = drawn[0], len(drawn) == 1
        shifts = (np.arange(exposure.drawings)[:, None] * _SHIFTS) % 1
        for shift in (shifts - shifts.mean(axis=0)) * _SHIFT_PIXELS:
            shifted = {"projection": of_first["projection"].copy()}
            shifted["projection"][:2, 2] += 2 * shift / self._size
            self._target.begin(box)
            for instance, uniforms in drawn:
                draw(instance, uniforms | shifted)
            clipping = self._clip(first, box, of_first | shifted) if is_alone else {}
            resolved.scissor = box
            resolved.use()
            self._ctx.blend_func = moderngl.ONE, moderngl.ONE
            self._ctx.enable_only(moderngl.BLEND if exposure.drawings > 1 else moderngl.NOTHING)
            quad, share = self._quad(is_clipped=bool(clipping)), (first.opacity if is_alone else 1) / exposure.drawings
            given = {"box": box, "samples": self._samples, "share": share, "to_frames_colours": exposure.colours}
            set_uniforms(quad.program, object=self._target.texture, **given, **clipping)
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
