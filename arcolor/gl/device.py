"""Runs shader passes, and owns every OpenGL object that they need."""

import ctypes
from collections.abc import Hashable
from typing import Any

import moderngl
import numpy as np

from arcolor.gl import raw, state
from arcolor.gl.context import Context
from arcolor.gl.objects import Array, HostTarget, Rect, Size, Target, Texture
from arcolor.gl.program import Program
from arcolor.gl.readback import Readback
from arcolor.gl.source import Defines

_FORMATS = {np.uint8: "f1", np.uint16: "nu2", np.uint32: "u4", np.float16: "f2", np.float32: "f4"}


class Device:
    """Objects are made on first use and kept by key, so a steady frame compiles and allocates nothing."""

    def __init__(self, context: Context) -> None:
        self.gl = context.gl
        self._mgl = context.mgl
        self._mgl.default_texture_unit = state.TEXTURE_UNITS - 1
        self._programs: dict[Hashable, Program] = {}
        self._targets: dict[str, tuple[Hashable, Target]] = {}
        self._uploads: dict[str, moderngl.Texture] = {}
        self._buffers: dict[tuple[str, int], moderngl.Buffer] = {}
        self._readbacks: dict[str, Readback] = {}
        # Samplers of our own leave the filters of the host's textures alone, and make a texture with no mipmaps whole.
        self._nearest, self._linear = (
            self._mgl.sampler(repeat_x=False, repeat_y=False, filter=(mode, mode))
            for mode in (moderngl.NEAREST, moderngl.LINEAR)
        )
        self.max_size = self.gl.integer(raw.MAX_TEXTURE_SIZE)

    def target(self, key: str, size: Size, *, outputs: int = 1, dtype: str = "f4", channels: int = 4) -> Target:
        """The target kept under `key`. It is made anew when another argument changes."""
        layout = size, outputs, dtype, channels
        kept = self._targets.get(key)
        if kept and kept[0] == layout:
            return kept[1]
        textures = [self._mgl.texture(size, channels, dtype=dtype) for _ in range(outputs)]
        framebuffer = self._mgl.framebuffer(textures)
        framebuffer.use()  # moderngl rebinds the last one used, so that must never be one that we delete.
        if kept:
            _release_target(kept[1])
        target = Target(framebuffer, tuple(Texture(texture.glo) for texture in textures))
        self._targets[key] = layout, target
        return target

    def other_target(self, key: str, size: Size, last: Target | None, channels: int = 4) -> Target:
        """Whichever of a pair of targets is not `last`, so that a pass can read the one and write the other."""
        first, second = (self.target(name, size, channels=channels) for name in (key, f"other {key}"))
        return second if last is first else first

    def vectors(self, key: str, count: int) -> moderngl.Buffer:
        """The buffer of `count` vec4s kept under `key`."""
        if (key, count) not in self._buffers:
            self._buffers[key, count] = self._mgl.buffer(bytes(16 * count), dynamic=True)
        return self._buffers[key, count]

    def readback(self, key: str) -> Readback:
        if key not in self._readbacks:
            self._readbacks[key] = Readback(self._mgl, self.gl)
        return self._readbacks[key]

    def upload(self, key: str, pixels: Array, size: Size | None = None, corner: Size = (0, 0)) -> Texture:
        """Copy (rows, columns, channels) `pixels` to `corner` of the texture kept under `key`.

        They are contiguous, or a rectangle of an array that is. By default the texture has their size.
        """
        rows, columns, channels = pixels.shape
        layout = size or (columns, rows), channels, _FORMATS[pixels.dtype.type]
        texture = self._uploads.get(key)
        if texture is None or (texture.size, texture.components, texture.dtype) != layout:
            if texture is not None:
                texture.release()
            texture = self._uploads[key] = self._mgl.texture(layout[0], channels, dtype=layout[2])
        texels, row_length = _as_run(pixels)
        self.gl.PixelStorei(raw.UNPACK_ROW_LENGTH, row_length)
        texture.write(texels, (*corner, columns, rows))
        self.gl.PixelStorei(raw.UNPACK_ROW_LENGTH, 0)
        return Texture(texture.glo)

    def download(self, target: Target, pixels: Array, corner: Size = (0, 0)) -> None:
        """Wait for the GPU, and fill `pixels` from `corner` of `target`. They are as for `upload`."""
        (rows, columns, channels), (texels, row_length) = pixels.shape, _as_run(pixels)
        self.gl.PixelStorei(raw.PACK_ROW_LENGTH, row_length)
        target.framebuffer.read_into(texels, (*corner, columns, rows), channels, dtype=_FORMATS[pixels.dtype.type])
        self.gl.PixelStorei(raw.PACK_ROW_LENGTH, 0)

    def run(
        self,
        shader: str,
        target: Target | HostTarget,
        defines: Defines | None = None,
        *,
        vertex_shader: str = "viewport.vert",
        quads: int = 1,
        area: Rect | None = None,
        **uniforms: Any,
    ) -> None:
        """Run a fragment shader over `target`, over an `area` of it, or over the quads that `vertex_shader` places."""
        self._bind_target(target)
        if area:
            self.gl.Viewport(*area)
        program = self._prepare(vertex_shader, shader, defines or {}, uniforms)
        program.vertices.render(moderngl.TRIANGLES, vertices=6 * quads)

    def clear(self, target: Target) -> None:
        """To zeros, without touching the clear colour."""
        self._bind_target(target)
        for index in range(len(target.textures)):
            self.gl.ClearBufferfv(raw.COLOR, index, (ctypes.c_float * 4)())

    def capture(
        self, shader: str, buffer: moderngl.Buffer, defines: Defines, *, vertices: int, **uniforms: Any
    ) -> None:
        """Run a vertex shader alone, and keep its output. Later passes read the buffer as a uniform block."""
        self._bind_target(self.target("unseen", (1, 1)))  # Nothing is drawn, but there must be somewhere to draw it.
        self._prepare(shader, None, defines, uniforms).vertices.transform(buffer, moderngl.POINTS, vertices=vertices)

    def release(self) -> None:
        for _, target in self._targets.values():
            _release_target(target)
        for kept in (self._programs, self._uploads, self._buffers, self._readbacks):
            for thing in kept.values():
                thing.release()
        self._nearest.release()
        self._linear.release()

    def _prepare(self, vertex: str, fragment: str | None, defines: Defines, uniforms: dict[str, Any]) -> Program:
        key = vertex, fragment, *defines.items()
        program = self._programs.get(key)
        if program is None:
            program = self._programs[key] = Program(self._mgl, vertex, fragment, defines)
        for name, unit in program.texture_units.items():
            self._bind_texture(unit, uniforms.get(name) or Texture(0))
        for name, binding in program.block_bindings.items():
            uniforms[name].bind_to_uniform_block(binding)
        program.set(uniforms)
        return program

    def _bind_target(self, target: Target | HostTarget) -> None:
        if isinstance(target, Target):
            target.framebuffer.use()
            return
        self.gl.BindFramebuffer(raw.DRAW_FRAMEBUFFER, target.name)
        self.gl.Viewport(*target.viewport)
        for index in range(state.DRAW_BUFFERS):  # The host's further attachments keep their contents.
            self.gl.ColorMaski(index, *[index == 0] * 4)

    def _bind_texture(self, unit: int, texture: Texture) -> None:
        self.gl.ActiveTexture(raw.TEXTURE0 + unit)
        self.gl.BindTexture(raw.TEXTURE_2D, texture.name)
        (self._linear if texture.linear else self._nearest).use(unit)


def _as_run(pixels: Array) -> tuple[Array, int]:
    """moderngl wants one run of exactly as many texels as it copies. OpenGL's row length spaces them out again."""
    if pixels.flags.c_contiguous:
        return pixels, 0
    run = np.lib.stride_tricks.as_strided(pixels, (pixels.size,), (pixels.itemsize,))
    return run, pixels.strides[0] // (pixels.shape[2] * pixels.itemsize)


def _release_target(target: Target) -> None:
    for attachment in target.framebuffer.color_attachments:
        attachment.release()
    target.framebuffer.release()
