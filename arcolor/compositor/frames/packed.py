"""A frame whose inputs are all arrays of bytes.

The CPU finds the objects and picks the samples, so that only those go to the GPU and only what changes comes back. It
moves bytes, and does no colour maths.
"""

import math
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from arcolor.arrays import Array, Size
from arcolor.compositor.frames import lattice, packing
from arcolor.compositor.frames.bounds import Bounds, source_roles
from arcolor.compositor.frames.buffers import ROLES, Buffers, Layout
from arcolor.compositor.frames.frame import BlockList, Frame, Painter, Region, Samples, Sampling, format_defines
from arcolor.compositor.frames.packing import PACK, in_groups, in_pixels, pack, unpack
from arcolor.gl.commands import Commands
from arcolor.gl.device import Device
from arcolor.gl.objects import Rect, Texture, Uniforms, Variable, ceil_divide
from arcolor.gl.source import Defines

_LIST_ROW = 64  # Groups of samples, as in shaders/compositor/frames/samples/list.glsl.


def open_frame(device: Device, buffers: Buffers, sampling: Sampling, *, linear: bool = False) -> Frame:
    packable = all(layout.dtype is np.uint8 and not layout.radiance for layout in buffers.layouts.values())
    return (PackedFrame if packable and "real depth" not in buffers.layouts else Frame)(
        device, buffers, sampling, linear
    )


class PackedFrame(Frame):
    _STORAGE = "compositor/frames/storage/packed.glsl"

    def __init__(self, device: Device, buffers: Buffers, sampling: Sampling, linear: bool) -> None:
        super().__init__(device, buffers, sampling, linear)
        self._whole = Rect(0, 0, *self.size)
        self._uploaded: dict[str, Rect] = {}
        self._bounds = Bounds(self.layouts, buffers.pixels, self.linear)
        self._lists: dict[str, Texture] = {}
        self._list_sizes = {"camera_list": Variable(np.int32, 2), "source_list": Variable(np.int32, 2)}

    def load(self, buffers: Buffers) -> None:
        super().load(buffers)
        self._uploaded, self._bounds = {}, Bounds(self.layouts, buffers.pixels, self.linear)

    def rows(self, commands: Commands, step: int, roles: Collection[str]) -> tuple[Defines, Uniforms]:
        """They get textures of their own."""

        def upload(role: str, texture: Texture) -> None:
            first_row = (self.size[1] - 1) % step if self.layouts[role].flipped else 0
            pixels = self._pixels[role][first_row::step]
            packing.upload(self.device, texture, pack(pixels, groups))

        groups, textures = in_groups(Rect(0, 0, self.size[0], -(-self.size[1] // step))), {}
        for role in (role for role in roles if role in self.layouts):
            textures[role] = packing.texture(
                self.device, f"rows of {role}, for {roles}", groups[2:], self.layouts[role].channels
            )
            commands.call(upload, role, textures[role])
        return {**self.defines, "ROW_STEP": step}, {"frame_size": self.size, **textures}

    def samples(self, commands: Commands, *, of_source: bool) -> Samples:
        """The same lattice as the GPU would pick, as lists."""
        if self.sampling.stride:
            return super().samples(commands, of_source=of_source)
        most = lattice.most_samples(self.size)
        period = lattice.period(self.size[0] * self.size[1], self.sampling.density * lattice.CAMERA_SAMPLES)
        indices = np.flatnonzero(lattice.members(self.size, period))
        commands.call(self._once, "camera list", lambda: self._list("camera_list", ["camera"], indices, period))
        if of_source:
            commands.call(self._once, "source list", self._list_source)
        rows = most // (PACK * _LIST_ROW) + 1  # Room for the longest list, so that a texture is never made anew.
        roles = ["camera", *source_roles(self.layouts)] if of_source else ["camera"]
        for role in roles:
            channels = self.layouts[role].channels
            self._lists[role] = packing.texture(self.device, f"{role} samples", (_LIST_ROW, rows), channels)
        upright = {role: layout._replace(flipped=False) for role, layout in self.layouts.items()}
        defines: Defines = {**self.defines, **format_defines(upright), "SAMPLES": "compositor/frames/samples/list.glsl"}
        side = max(math.isqrt(most // self.device.tuning.samples) + 1, 8)
        shape = {"frame_size": self.size, "list_cells": side}
        return Samples((side, side), defines, {**self._lists, **self._list_sizes, **shape}, most)

    def blocks(self, commands: Commands, side: int, row_step: int, most: Size) -> BlockList:
        if self.sampling.stride:
            return super().blocks(commands, side, row_step, most)
        grid, texture = ceil_divide(self.size, (side, side)), self.device.texture("chosen blocks", most, 2, "f4")
        chosen = np.zeros(0, int), 0

        def choose() -> None:
            nonlocal chosen
            covered = self._bounds.covered_blocks(side, row_step)
            chosen = lattice.thinned(covered, most[0] * most[1]), len(covered)
            places = np.full((most[0] * most[1], 2), max(grid), np.float32)  # Beyond the frame, a block is empty.
            places[: len(chosen[0]), 1], places[: len(chosen[0]), 0] = np.divmod(chosen[0], grid[0])
            self.device.upload(texture, places.reshape(*most[::-1], 2))

        commands.call(choose)
        defines, uniforms = self.rows(commands, row_step, ("camera", "real", "occlusion"))
        defines = {**defines, "BLOCKS": "compositor/frames/blocks/chosen.glsl"}
        return BlockList(most, defines, {**uniforms, "chosen": texture}, lambda: chosen)

    def surroundings(self, commands: Commands, margin: int, quad: Size) -> tuple[Region, Variable]:
        def area() -> Rect:
            return self._bounds.touched().grown(margin, self.size)

        rectangle = Variable(np.int32, 4)
        commands.call(lambda: rectangle.set(area()))
        return self._in_rectangle(rectangle, quad, self._inputs_within(commands, area, ROLES)), rectangle

    def affected(self, commands: Commands, quad: Size) -> Region:
        rectangle = Variable(np.int32, 4)
        commands.call(lambda: rectangle.set(in_pixels(in_groups(self._bounds.touched()))))
        inputs = self._inputs_within(commands, lambda: self._bounds.touched(), ROLES)
        return self._in_rectangle(rectangle, quad, inputs)

    def prepare(self) -> None:
        for role in self.layouts:
            self._upload(role, self._textures[role], self._bounds.touched)

    def reader(self, commands: Commands, painter: Painter, dtype: type[np.generic]) -> Callable[[], Array]:
        """Shades and reads back only what the virtual objects touch. The rest is the camera's array."""
        if dtype is not np.uint8 or painter.channels != 3:
            return super().reader(commands, painter, dtype)
        groups = in_groups(self._whole)
        target = self.device.target("packed output", groups[2:], dtype="u4")
        painter.paint_objects(
            commands, target, {"OUTPUT": "compositor/frames/output/packed.glsl"}, in_pixels(groups)[2:]
        )
        commands.flush()  # The GPU works while we copy.

        def read() -> Array:
            groups = in_groups(self._bounds.touched())
            picture = _copy_around(self._pixels["camera"], self.layouts["camera"], in_pixels(groups))
            if groups.width:
                words = pack(picture, groups)
                self.device.download(target, words, groups[:2])
                if self.size[0] % PACK:  # Then the words are a copy.
                    patch = picture[in_pixels(groups).slices]
                    patch[...] = unpack(words)[:, : patch.shape[1]]
            return picture

        return read

    def _allocate(self, role: str, layout: Layout) -> Texture:
        return packing.texture(self.device, role, in_groups(Rect(0, 0, *layout.size))[2:], layout.channels)

    def _inputs_within(self, commands: Commands, area: Callable[[], Rect], roles: Collection[str]) -> dict[str, Any]:
        textures = {role: self._textures[role] for role in roles if role in self.layouts}
        for role, texture in textures.items():
            commands.call(self._upload, role, texture, area)
        return {"frame_size": self.size, **textures}

    def _upload(self, role: str, texture: Texture, area: Callable[[], Rect] | None = None) -> None:
        groups = in_groups(area() if area else self._whole)
        if not groups.width or (role in self._uploaded and self._uploaded[role].contains(groups)):
            return
        self._uploaded[role] = groups
        if self.layouts[role].flipped:
            groups = groups._replace(y=self.size[1] - groups.y - groups.height)
        packing.upload(self.device, texture, pack(self._pixels[role], groups), groups[:2])

    def _list_source(self) -> None:
        rows = self._bounds.covered_rows()
        covered = self._bounds.coverage()[rows]
        period = lattice.period(int(np.count_nonzero(covered)), self.sampling.density * lattice.SOURCE_SAMPLES)
        indices = np.flatnonzero(covered & lattice.members(self.size, period)[rows])
        # Coverage that follows the lattice could outgrow a list.
        indices = lattice.thinned(indices, lattice.most_samples(self.size)) + rows.start * self.size[0]
        self._list("source_list", source_roles(self.layouts), indices, period)

    def _list(self, name: str, roles: list[str], indices: Array, period: int) -> None:
        """`indices` count the frame's pixels row by row."""
        self._list_sizes[name].set((len(indices), period))
        for role in roles:
            (width, height), channels, flipped = self.size, self.layouts[role].channels, self.layouts[role].flipped
            stored = indices + (height - 1 - 2 * (indices // width)) * width if flipped else indices
            words = np.empty((len(indices) // (PACK * _LIST_ROW) + 1, _LIST_ROW, channels), np.uint32)
            picked = np.ndarray((len(indices), channels), np.uint8, words)
            self._pixels[role].reshape(-1, channels).take(stored, axis=0, out=picked, mode="clip")
            packing.upload(self.device, self._lists[role], words)


def _copy_around(camera: Array, layout: Layout, hole: Rect) -> Array:
    """As RGB, with anything at all in `hole`."""
    camera, result = camera[::-1] if layout.flipped else camera, np.empty((*camera.shape[:2], 3), np.uint8)
    rows, columns = hole.slices
    for part in np.s_[: rows.start], np.s_[rows.stop :], np.s_[rows, : columns.start], np.s_[rows, columns.stop :]:
        if layout.channels == 3 and not layout.bgr:
            result[part] = camera[part]
            continue
        for channel in range(3):  # Several times faster than one assignment with a short inner loop.
            result[part][..., channel] = camera[part][..., 2 - channel if layout.bgr else channel]
    return result
