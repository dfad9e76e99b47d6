"""What passes ask of a frame. This class answers on the GPU, from whole textures; `PackedFrame` takes short cuts."""

from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from arcolor.arrays import Array, Size
from arcolor.compositor.frames import lattice
from arcolor.compositor.frames.buffers import ROLES, Buffers, Layout
from arcolor.compositor.frames.tiles import TILE, Tiles, count_tiles
from arcolor.gl.commands import Commands
from arcolor.gl.device import TEXTURE_TYPES, Device
from arcolor.gl.objects import HostTarget, Name, Rect, Target, Texture, Uniforms, Variable, ceil_divide
from arcolor.gl.source import Defines

RENDERS = ("rendered", "real", "mask", "shadow", "emission")  # What the virtual objects' effect is read from.
_LAYERS = (*ROLES, "emission")


class Sampling(NamedTuple):
    stride: int | None = None
    density: float = 1.0
    """Scales how many samples are taken when there is no stride."""


class Samples(NamedTuple):
    """The pixels to measure, for shaders/compositor/frames/samples.glsl."""

    grid: Size
    """Of cells, each with its share of the samples."""
    defines: Defines
    uniforms: Uniforms
    most: int
    """That there can be of either image in a frame of this size."""


class Region(NamedTuple):
    """Quads over a part of the frame, for a file in shaders/compositor/frames/regions, and the inputs in them."""

    quads: int
    defines: Defines
    uniforms: Uniforms


class BlockList(NamedTuple):
    """Blocks that the model may cover, for a file in shaders/compositor/frames/blocks."""

    grid: Size
    """A texel a block."""
    defines: Defines
    uniforms: Uniforms
    chosen: Callable[[], tuple[Array, int] | None]
    """In this frame: their indices among all blocks, and how many they were chosen from. None if they are all."""


class Painter(Protocol):
    """The last pass."""

    channels: int

    def paint(self, commands: Commands, target: Target | HostTarget, *, is_boxed: bool = False) -> None:
        """Draws the whole picture, or only what is in the frame's box."""

    def paint_objects(self, commands: Commands, target: Target, output: Defines, extent: Size) -> None:
        """Only what differs from the camera, through the `OUTPUT` shader, in a target that spans `extent` pixels."""


class Frame:
    """Stands for every frame whose inputs have these layouts. Its methods record commands, and `load` takes a frame.

    Nothing is uploaded or counted until a pass needs it, and nothing twice in a frame.
    """

    _STORAGE = "compositor/frames/storage/texels.glsl"

    def __init__(self, device: Device, buffers: Buffers, sampling: Sampling, linear: bool) -> None:
        self.linear = linear
        """Whether its layers are to be mixed as light."""
        self.device, self.sampling, self.layouts = device, sampling, dict(buffers.layouts)
        self.size = self.layouts["camera"].size
        self.differential = "real" in self.layouts
        self._pixels = buffers.pixels
        self._done: set[str] = set()
        self._box = Variable(np.int32, 4)
        """All renders are empty outside this. It is the whole frame unless the caller knows better."""
        self._textures = {role: self._allocate(role, layout) for role, layout in self.layouts.items()}
        self._hosted = {role: self._textures[role].name for role, each in self.layouts.items() if not each.dtype}
        self._producers: dict[str, Commands] = {}
        if "real depth" in self.layouts:
            self._compare_depths(buffers.depth_softness)

    def load(self, buffers: Buffers) -> None:
        self._pixels = buffers.pixels
        self._done.clear()
        self._box.set(buffers.box or (0, 0, *self.size))
        for role, name in self._hosted.items():
            name.value = buffers.pixels[role].name

    def array(self, role: str) -> Array:
        """This frame's pixels of an input that was given as an array, as they are stored."""
        pixels: Array = self._pixels[role]
        return pixels

    def textures_exist(self) -> bool:
        return all(self._pixels[role].still_exists(self.device.gl) for role in self._hosted)

    @property
    def defines(self) -> Defines:
        """With which shaders/compositor/frames/layers.glsl reads the inputs."""
        return {"STORAGE": self._STORAGE, "LINEAR": self.linear, **format_defines(self.layouts)}

    def inputs(self, commands: Commands, roles: Collection[str] = _LAYERS) -> dict[str, Any]:
        """The uniforms for a pass that reads any pixel of `roles`."""
        present = [role for role in roles if role in self.layouts]
        for role in present:
            if role in self._producers:
                commands.call(self._once, role, self._producers[role].run)
            elif self.layouts[role].dtype:
                commands.call(self._upload, role, self._textures[role])
        return {"frame_size": self.size} | {role: self._textures[role] for role in present}

    def rows(self, commands: Commands, step: int, roles: Collection[str]) -> tuple[Defines, Uniforms]:
        """For a pass that reads only every `step`-th row of `roles`."""
        return self.defines, self.inputs(commands, roles)

    def substitute(self, role: str, texture: Texture, channels: int = 4) -> None:
        """Passes that are recorded from now on read this texture of ours in place of the caller's input."""
        self.layouts[role], self._textures[role] = Layout(self.size, channels), texture

    def tiles(self, commands: Commands) -> Tiles:
        tiles, counting = self._counted
        commands.call(self._once, "tiles", counting.run)
        return tiles

    def samples(self, commands: Commands, *, of_source: bool) -> Samples:
        """Of the camera, and if asked of the source too."""
        (width, height), (stride, density), cell = self.size, self.sampling, self.sample_cell
        uniforms = self.inputs(commands, (*RENDERS, "camera") if of_source else ["camera"]) | {"cell_size": cell}
        if stride:
            most, uniforms["stride"] = -(-width // stride) * -(-height // stride), stride
        else:
            most = uniforms["most_samples"] = lattice.most_samples(self.size)
            uniforms["camera_period"] = lattice.period(width * height, density * lattice.CAMERA_SAMPLES)
            if of_source:
                uniforms |= self.tiles(commands).uniforms
                uniforms |= {"periods": lattice.PERIODS, "source_samples": density * lattice.SOURCE_SAMPLES}
        file = f"compositor/frames/samples/{'grid' if stride else 'lattice'}.glsl"
        defines: Defines = {**self.defines, "SAMPLES": file, "PERIODS": len(lattice.PERIODS)}
        return Samples(ceil_divide(self.size, cell), defines, uniforms, most)

    @property
    def sample_cell(self) -> Size:
        """The part of a tile that one invocation measures."""
        most = self.device.tuning.samples
        return min(most, TILE), min(max(most // TILE, 1), TILE)

    def blocks(self, commands: Commands, side: int, row_step: int, most: Size) -> BlockList:
        """Of which every `row_step`-th row can be read. If the blocks are chosen, they fit a grid of `most`."""
        uniforms = self.inputs(commands, ("camera", "real", "occlusion"))
        if self._has_tiles:
            uniforms |= self.tiles(commands).uniforms
        defines: Defines = {**self.defines, "BLOCKS": "compositor/frames/blocks/all.glsl", "BOXED": self._has_tiles}
        return BlockList(ceil_divide(self.size, (side, side)), defines, uniforms, lambda: None)

    def everywhere(
        self, commands: Commands, quad: Size, roles: Collection[str] = _LAYERS, *, is_boxed: bool = False
    ) -> Region:
        """Returns the whole frame, or all of its box, in quads no larger than `quad`."""
        return self._in_rectangle(self._box if is_boxed else (0, 0, *self.size), quad, self.inputs(commands, roles))

    def surroundings(self, commands: Commands, margin: int, quad: Size) -> tuple[Region, Variable]:
        """A rectangle that holds all within `margin` of the virtual objects: as quads, and as x, y, width, height."""
        rectangle = Variable(np.int32, 4)
        rectangle.set((0, 0, *self.size))
        return self.everywhere(commands, quad), rectangle

    def affected(self, commands: Commands, quad: Size) -> Region | None:
        """What the virtual objects touch. None if that is not worth finding."""
        if not self._has_tiles:
            return None
        tiles, defines = self.tiles(commands), {**self.defines, "REGION": "compositor/frames/regions/tiles.glsl"}
        return Region(tiles.number, defines, {**self.inputs(commands), **tiles.uniforms})

    def prepare(self) -> None:
        """Do now what the CPU would have to do later in this frame. For while the GPU is busy."""

    def reader(self, commands: Commands, painter: Painter, dtype: type[np.generic]) -> Callable[[], Array]:
        """Record the last pass, and return what waits for its picture."""
        target = self.device.target("output", self.size, dtype=TEXTURE_TYPES[dtype])
        painter.paint(commands, target, is_boxed=True)
        camera = self.layouts["camera"]

        def read() -> Array:
            box = Rect(*self._box.values.tolist())
            picture = np.empty((box.height, box.width, painter.channels), dtype)
            self.device.download(target, picture, box[:2])
            return _on_levels(picture) if dtype is np.float32 and not camera.floating else picture

        return read

    @property
    def _has_tiles(self) -> bool:
        return self.device.tuning.tiles_pay or "_counted" in vars(self)

    @cached_property
    def _counted(self) -> tuple[Tiles, Commands]:
        counting = Commands(self.device)
        inputs = self.inputs(counting, RENDERS)
        return count_tiles(counting, self.size, self._box, self.defines, inputs), counting

    def _in_rectangle(self, rectangle: Variable | tuple[int, ...], quad: Size, inputs: Uniforms) -> Region:
        columns, rows = ceil_divide(self.size, quad)
        defines = {**self.defines, "REGION": "compositor/frames/regions/rectangle.glsl"}
        return Region(columns * rows, defines, {**inputs, "rectangle": rectangle, "quad_size": quad})

    def _once(self, key: str, work: Callable[[], object]) -> None:
        if key not in self._done:
            self._done.add(key)
            work()

    def _allocate(self, role: str, layout: Layout) -> Texture:
        if not layout.dtype:
            return Texture(Name())
        return self.device.texture(role, layout.size, layout.channels, TEXTURE_TYPES[layout.dtype])

    def _upload(self, role: str, texture: Texture) -> None:
        self._once(role, lambda: self.device.upload(texture, self._pixels[role]))

    def _compare_depths(self, softness: float) -> None:
        commands = self._producers["occlusion"] = Commands(self.device)
        roles = "real depth", "virtual depth"
        uniforms = {role.replace(" ", "_"): each for role, each in self.inputs(commands, roles).items()}
        real, virtual = (self.layouts[role].format for role in roles)
        matte = self.device.target("occlusion", self.size, dtype="f1")
        defines: Defines = {"STORAGE": self._STORAGE, "REAL_FORMAT": real, "VIRTUAL_FORMAT": virtual}
        commands.draw("compositor/frames/compare_depths.frag", matte, defines, uniforms | {"softness": softness})
        self.substitute("occlusion", matte.texture, channels=1)


def format_defines(layouts: Mapping[str, Layout]) -> Defines:
    return {f"{role.upper()}_FORMAT": layouts[role].format if role in layouts else 0 for role in _LAYERS}


def _on_levels(picture: Array) -> Array:
    """GPUs may round an integer's share of its range the other way. This makes untouched pixels exact as floats."""
    levels = np.rint(picture * np.float32(65535)) / np.float32(65535)
    np.copyto(picture, levels, where=np.abs(picture - levels) < 2e-7)
    return picture
