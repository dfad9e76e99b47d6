"""A command list: passes are worked out once, down to their OpenGL calls, and replayed for each frame."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np

from arcolor.gl import raw
from arcolor.gl.device import Device
from arcolor.gl.objects import HostTarget, Name, Store, Target, Uniforms, Variable
from arcolor.gl.program import Program
from arcolor.gl.source import Defines

_ZEROS = (ctypes.c_float * 4)()


class Commands:
    def __init__(self, device: Device) -> None:
        self.device, self._gl = device, device.gl
        self._calls: list[tuple[Callable[..., object], tuple[Any, ...]]] = []

    def run(self) -> None:
        for function, arguments in self._calls:
            function(*arguments)

    def call(self, function: Callable[..., object], *arguments: Any) -> None:
        """Any work of the CPU's, in its turn."""
        self._calls.append((function, arguments))

    def draw(
        self,
        shader: str,
        target: Target | HostTarget,
        defines: Defines,
        uniforms: Uniforms,
        *,
        vertex_shader: str = "gl/viewport.vert",
        quads: int = 1,
        area: Variable | None = None,
    ) -> None:
        """A fragment shader over `target`, over an `area` of it, or over the quads that `vertex_shader` places."""
        self._bind_target(target)
        if area:
            self.call(lambda: self._gl.Viewport(*area.values.tolist()))
        self._use(self.device.programs.get(vertex_shader, shader, defines), uniforms)
        self._draw_arrays(raw.TRIANGLES, 6 * quads)

    def clear(self, target: Target) -> None:
        """To zeros, without touching the clear colour."""
        self._bind_target(target)
        for index in range(len(target.textures)):
            self.call(self._gl.ClearBufferfv, raw.COLOR, index, _ZEROS)

    def compute(self, shader: str, store: Store, span: range, defines: Defines, uniforms: Uniforms) -> None:
        """Fills a span of the store. The shader's `compute` is invoked for every `span.step` values of it."""
        defines = {**defines, "COMPUTATION": shader, "COMPUTED": span.step}
        if isinstance(store.place, Target):
            area = Variable(np.int32, 4)
            area.set((span.start, 0, span.stop - span.start, 1))
            self.draw("gl/compute.frag", store.place, defines, {**uniforms, "first_texel": span.start}, area=area)
        else:
            self._capture(store.place, range(span.start, span.stop), len(span), defines, uniforms)

    def flush(self) -> None:
        """Start the GPU on what it has been given."""
        self.call(self._gl.Flush)

    def _capture(self, buffer: Name, span: range, count: int, defines: Defines, uniforms: Uniforms) -> None:
        gl, in_bytes = self._gl, (ctypes.c_ssize_t(16 * span.start), ctypes.c_ssize_t(16 * len(span)))
        self._bind_target(self._nowhere())  # Nothing is drawn, but it must have a place.
        # To write to a buffer that is bound as a uniform block is undefined, and an earlier pass may have left it so.
        self.call(gl.BindBufferBase, raw.UNIFORM_BUFFER, 0, 0)
        self._use(self.device.programs.get("gl/compute.vert", None, defines), uniforms)
        self.call(gl.BindBufferRange, raw.TRANSFORM_FEEDBACK_BUFFER, 0, buffer, *in_bytes)
        self.call(gl.Enable, raw.RASTERIZER_DISCARD)
        self.call(gl.BeginTransformFeedback, raw.POINTS)
        self._draw_arrays(raw.POINTS, count)
        self.call(gl.EndTransformFeedback)
        self.call(gl.Disable, raw.RASTERIZER_DISCARD)
        # Reading a buffer that is still bound here is undefined.
        self.call(gl.BindBufferBase, raw.TRANSFORM_FEEDBACK_BUFFER, 0, 0)

    def _draw_arrays(self, mode: int, count: int) -> None:
        self.call(self._gl.BindVertexArray, self.device.vertex_array(count))
        self.call(self._gl.DrawArrays, mode, 0, count)

    def _nowhere(self) -> Target:
        return self.device.target("nowhere", (1, 1))

    def _bind_target(self, target: Target | HostTarget) -> None:
        if isinstance(target, HostTarget):
            self.call(self._bind_host_target, target, self._nowhere())
        else:
            self.call(self._gl.BindFramebuffer, raw.DRAW_FRAMEBUFFER, target.name)
            self.call(self._gl.Viewport, 0, 0, *target.size)

    def _bind_host_target(self, target: HostTarget, nowhere: Target) -> None:
        minimised = min(target.viewport[2:]) <= 0  # Such a window may have no framebuffer.
        self._gl.BindFramebuffer(raw.DRAW_FRAMEBUFFER, nowhere.name if minimised else target.name)
        self._gl.Viewport(*target.viewport)
        self._gl.ColorMask(0, 0, 0, 0)  # The host's further attachments keep their contents.
        self._gl.ColorMaski(0, 1, 1, 1, 1)

    def _use(self, program: Program, uniforms: Uniforms) -> None:
        """Some drivers keep uniforms that a shader never reads, so one that is not given is passed over."""
        gl, device = self._gl, self.device
        self.call(gl.UseProgram, program.name)
        for unit, (name, unsigned) in enumerate(program.samplers.items()):
            # macOS complains of a sampler with no texture.
            texture = uniforms.get(name) or device.texture(("unread", unsigned), (1, 1), 4, "u4" if unsigned else "f1")
            self.call(gl.ActiveTexture, raw.TEXTURE0 + unit)
            self.call(gl.BindTexture, raw.TEXTURE_2D, texture.name)
            self.call(gl.BindSampler, unit, device.linear if texture.linear else device.nearest)
        if program.block in uniforms:
            self.call(gl.BindBufferBase, raw.UNIFORM_BUFFER, 0, uniforms[program.block])
        for name, uniform in program.uniforms.items():
            if (value := uniforms.get(name)) is not None:
                self.call(getattr(gl, uniform.setter), uniform.location, uniform.length, uniform.pointer_to(value))
