"""Owns every OpenGL object that the passes need, and moves pixels in and out of them."""

import ctypes
from collections.abc import Hashable
from typing import Any

import moderngl
import numpy as np

from arcolor.arrays import Array, Size
from arcolor.gl import raw
from arcolor.gl.context import Context
from arcolor.gl.objects import Name, Store, Target, Texture
from arcolor.gl.programs import Programs
from arcolor.gl.tuning import tuning_for

# moderngl's name for a texture of each type, and OpenGL's for the type.
TEXTURE_TYPES = {np.uint8: "f1", np.uint16: "nu2", np.uint32: "u4", np.float16: "f2", np.float32: "f4"}
_PIXEL_TYPES = {np.uint8: 0x1401, np.uint16: 0x1403, np.uint32: 0x1405, np.float16: 0x140B, np.float32: raw.FLOAT}
_LAYOUTS, _INTEGER_LAYOUTS = {1: 0x1903, 2: 0x8227, 3: 0x1907, 4: raw.RGBA}, {1: 0x8D94, 3: 0x8D98, 4: 0x8D99}


class Device:
    """Objects are made on first use and kept by key, so that a new plan compiles and allocates only what is new."""

    def __init__(self, context: Context) -> None:
        self.start(context)

    def start(self, context: Context) -> None:
        """With nothing made yet, as after the context has been lost."""
        self.gl, self._mgl = context.gl, context.mgl
        self._mgl.default_texture_unit = 0
        self.tuning = tuning_for(self._mgl.info["GL_RENDERER"])
        self.max_size = self.gl.integer(raw.MAX_TEXTURE_SIZE)
        self.programs = Programs(self._mgl)
        self._textures: dict[Hashable, tuple[Hashable, moderngl.Texture]] = {}
        self._framebuffers: dict[str, tuple[Hashable, int]] = {}
        self.targets: dict[str, Target] = {}
        """By their keys, for whoever wants to look at a pass's output."""
        self._buffers: dict[Hashable, int] = {}
        self.fences: dict[str, ctypes.c_void_p] = {}
        self._vertex_array, self._vertex_count = self.gl.generate(self.gl.GenVertexArrays), 0
        self._buffers["vertices"] = self.gl.generate(self.gl.GenBuffers)
        # Samplers of our own leave the filters of the host's textures alone, and make a texture with no mipmaps whole.
        self.nearest, self.linear = self._sampler(raw.NEAREST), self._sampler(raw.LINEAR)

    def texture(self, key: Hashable, size: Size, channels: int, dtype: str) -> Texture:
        """The texture kept under `key`. It is made anew when another argument changes."""
        layout, kept = (size, channels, dtype), self._textures.get(key)
        if not kept or kept[0] != layout:
            if kept:
                kept[1].release()
            kept = self._textures[key] = layout, self._mgl.texture(size, channels, dtype=dtype)
        return Texture(Name(kept[1].glo))

    def target(self, key: str, size: Size, *, outputs: int = 1, dtype: str = "f4", channels: int = 4) -> Target:
        """As `texture`."""
        gl, layout = self.gl, (size, outputs, dtype, channels)
        textures = tuple(self.texture((key, output), size, channels, dtype) for output in range(outputs))
        kept, name = self._framebuffers.get(key, (None, 0))
        if kept != layout:
            gl.delete(gl.DeleteFramebuffers, name)
            name = gl.generate(gl.GenFramebuffers)
            self._framebuffers[key] = layout, name
            gl.BindFramebuffer(raw.DRAW_FRAMEBUFFER, name)
            attachments = range(raw.COLOR_ATTACHMENT0, raw.COLOR_ATTACHMENT0 + outputs)
            for attachment, texture in zip(attachments, textures, strict=True):
                gl.FramebufferTexture2D(raw.DRAW_FRAMEBUFFER, attachment, raw.TEXTURE_2D, texture.name, 0)
            gl.DrawBuffers(outputs, (ctypes.c_uint * outputs)(*attachments))
        self.targets[key] = Target(Name(name), size, dtype, textures)
        return self.targets[key]

    def buffer(self, key: str, size: int, binding: int, usage: int) -> Name:
        """The buffer of `size` bytes kept under `key`. Drivers place it by its first binding and its usage."""
        if (key, size) not in self._buffers:
            name = self._buffers[key, size] = self.gl.generate(self.gl.GenBuffers)
            self.gl.BindBuffer(binding, name)
            self.gl.BufferData(binding, ctypes.c_ssize_t(size), bytes(size), usage)
            self.gl.BindBuffer(binding, 0)
        return Name(self._buffers[key, size])

    def store(self, key: str, length: int) -> Store:
        if self.tuning.feedback:
            return Store(self.buffer(key, 16 * length, raw.TRANSFORM_FEEDBACK_BUFFER, raw.DYNAMIC_COPY), length)
        return Store(self.target(f"{key} of {length}", (length, 1)), length)

    def vertex_array(self, count: int) -> int:
        """Good for `count` vertices. Shaders place them by their numbers, and read nothing from it.

        In a compatibility context, some drivers draw nothing unless attribute 0 is enabled, and so it is.
        """
        if count > self._vertex_count:
            gl, self._vertex_count = self.gl, count
            hosts = gl.integer(raw.ARRAY_BUFFER_BINDING)
            gl.BindVertexArray(self._vertex_array)
            gl.BindBuffer(raw.ARRAY_BUFFER, self._buffers["vertices"])
            gl.BufferData(raw.ARRAY_BUFFER, ctypes.c_ssize_t(4 * count), bytes(4 * count), raw.STATIC_DRAW)
            gl.VertexAttribPointer(0, 1, raw.FLOAT, False, 0, None)
            gl.EnableVertexAttribArray(0)
            gl.BindBuffer(raw.ARRAY_BUFFER, hosts)
        return self._vertex_array

    def upload(self, texture: Texture, pixels: Array, corner: Size = (0, 0)) -> None:
        """Copy (rows, columns, channels) `pixels` to `corner`. Each row is contiguous, and they are evenly spaced."""
        self.gl.ActiveTexture(raw.TEXTURE0)
        self.gl.BindTexture(raw.TEXTURE_2D, texture.name)
        self._transfer(raw.UNPACK_ROW_LENGTH, pixels, self.gl.TexSubImage2D, raw.TEXTURE_2D, 0, *corner)

    def download(self, target: Target, pixels: Array, corner: Size = (0, 0), output: int = 0) -> None:
        """Wait for the GPU, and fill `pixels` from `corner` of `target`. They are as for `upload`."""
        self.bind_for_reading(target, output)
        self._transfer(raw.PACK_ROW_LENGTH, pixels, self.gl.ReadPixels, *corner)

    def read(self, target: Target) -> Array:
        """Wait for the GPU, and return (outputs, height, width, 4) floats."""
        texels = np.empty((len(target.textures), *target.size[::-1], 4), np.float32)
        for output, part in enumerate(texels):
            self.download(target, part, output=output)
        return texels

    def bind_for_reading(self, target: Target, output: int) -> None:
        self.gl.BindFramebuffer(raw.READ_FRAMEBUFFER, target.name)
        self.gl.ReadBuffer(raw.COLOR_ATTACHMENT0 + output)

    def release(self) -> None:
        gl = self.gl
        for _, name in self._framebuffers.values():
            gl.delete(gl.DeleteFramebuffers, name)
        for name in self._buffers.values():
            gl.delete(gl.DeleteBuffers, name)
        for fence in self.fences.values():
            gl.DeleteSync(fence)
        gl.delete(gl.DeleteVertexArrays, self._vertex_array)
        for sampler in (self.nearest, self.linear):
            gl.delete(gl.DeleteSamplers, sampler)
        self.programs.release()
        for _, texture in self._textures.values():
            texture.release()

    def _sampler(self, filtering: int) -> int:
        name = self.gl.generate(self.gl.GenSamplers)
        for filter_kind, axis in zip(raw.TEXTURE_FILTERS, raw.TEXTURE_WRAPS, strict=True):
            self.gl.SamplerParameteri(name, filter_kind, filtering)
            self.gl.SamplerParameteri(name, axis, raw.CLAMP_TO_EDGE)
        return name

    def _transfer(self, row_length: int, pixels: Array, function: Any, *place: int) -> None:
        (rows, columns, channels), kind = pixels.shape, pixels.dtype.type
        layout = (_INTEGER_LAYOUTS if kind is np.uint32 else _LAYOUTS)[channels]
        self.gl.PixelStorei(row_length, pixels.strides[0] // (channels * pixels.itemsize) if rows > 1 else 0)
        function(*place, columns, rows, layout, _PIXEL_TYPES[kind], ctypes.c_void_p(pixels.ctypes.data))
        self.gl.PixelStorei(row_length, 0)
