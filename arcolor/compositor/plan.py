"""One frame, from top to bottom: worked out when its formats, sizes or options change, and then replayed."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from arcolor.arrays import Array
from arcolor.compositor.artefacts import Artefacts
from arcolor.compositor.frames.buffers import Buffers
from arcolor.compositor.frames.frame import Sampling
from arcolor.compositor.frames.packed import open_frame
from arcolor.compositor.methods.base import Given, Method, Timing
from arcolor.compositor.methods.response_matcher import ResponseUniforms
from arcolor.compositor.passes.composite import CompositePass
from arcolor.compositor.passes.solve import ColourMap, SolvePass
from arcolor.compositor.passes.statistics import SPACES, Statistics, decode_moments, measure_moments
from arcolor.compositor.passes.tone_map import ToneMapPass
from arcolor.compositor.tone_map import ToneMap
from arcolor.errors import ArcolorError
from arcolor.gl.commands import Commands
from arcolor.gl.device import Device
from arcolor.gl.objects import HostTarget, Target, Variable

BLENDINGS = ("srgb", "linear")


class Options(NamedTuple):
    strength: float
    stride: int | None
    smoothing: float
    tone_map: ToneMap | None
    artefacts: Artefacts | None
    blending: str
    locked: bool = False
    """Whether to keep the last frame's map."""
    given: Literal["global", "local"] | None = None
    """The kind of `Match` that the caller gives, in place of the method's."""


class Output(NamedTuple):
    layer: bool
    dtype: type[np.generic] | None = None
    """Of the array to return. None draws to the host's framebuffer."""
    scaled: bool = False
    """The viewport's size is not the frame's."""
    is_drawn: bool = True
    """If not, the frame is only measured."""


class Steps:
    """The steps that remember earlier frames, for one method and reference. They outlive a plan."""

    def __init__(self, device: Device, method: Method, given: Given) -> None:
        self.method, self.matcher = method, method._matcher(device, given)
        self.start(device)

    def start(self, device: Device) -> None:
        """With nothing kept on the GPU. What the matcher keeps on the CPU stays."""
        self.tone_map, self.solve = ToneMapPass(device), SolvePass(device, "map")
        self.colour_map: ColourMap | None = None
        """The last frame's."""

    def after_frame(self) -> None:
        if self.matcher:
            self.matcher._after_frame()

    def reset(self) -> None:
        self.tone_map.reset()
        self.solve.reset()
        if self.matcher:
            self.matcher._reset()


class Plan:
    def __init__(self, device: Device, steps: Steps, buffers: Buffers, options: Options, output: Output) -> None:
        self._steps, self._key = steps, (steps, buffers.layouts, buffers.depth_softness, options, output)
        self.target, self.seed, self.given = HostTarget(), Variable(np.uint32), ResponseUniforms()
        commands = self._commands = Commands(device)
        frame = self._frame = open_frame(
            device, buffers, Sampling(options.stride, steps.method._density), linear=options.blending == "linear"
        )

        if options.tone_map:
            steps.tone_map.record(commands, frame, options.tone_map, options.smoothing)
        colour_map, solver = steps.colour_map, None
        if options.given:
            solver = self.given.solver(local=options.given == "local", smooths=False)
            colour_map = SolvePass(device, "given map").record(commands, frame, solver, smoothing=0)
        elif steps.matcher and not options.locked:
            solver = steps.matcher._record(commands, frame, Timing(bool(output.dtype), options.smoothing))
            colour_map = steps.solve.record(commands, frame, solver, options.smoothing)
        last_pass = CompositePass(frame, colour_map, options.strength)
        if options.artefacts:
            last_pass.add_artefacts(commands, options.artefacts, self.seed)
        if output.layer:
            last_pass.as_layer(straight=bool(output.dtype))

        self.read: Callable[[], Array]
        """Waits for the picture, if the output is an array."""
        if output.dtype and output.is_drawn:
            self.read = frame.reader(commands, last_pass, output.dtype)
        elif output.is_drawn:
            (last_pass.paint_scaled if output.scaled else last_pass.paint)(commands, self.target)
        self._colour_map, self._moments = colour_map, solver.moments if solver else None
        self._statistics: tuple[Commands, Target] | None = None

    def serves(self, steps: Steps, buffers: Buffers, options: Options, output: Output) -> bool:
        return self._key == (steps, buffers.layouts, buffers.depth_softness, options, output)

    def run(self, buffers: Buffers) -> None:
        self._frame.load(buffers)
        self._commands.run()
        self._steps.colour_map = self._colour_map

    def statistics(self) -> Statistics:
        """Of the last frame that was run."""
        frame = self._frame
        if not self._moments and not frame.textures_exist():
            raise ArcolorError("This method measures statistics when asked, but the frame's textures are gone.")
        if not self._statistics:
            commands = Commands(frame.device)
            moments = self._moments or measure_moments(commands, frame, SPACES[self._steps.method.space])
            self._statistics = commands, moments.top(commands)
        self._statistics[0].run()
        target, source = decode_moments(frame.device.read(self._statistics[1]))
        return Statistics(source, target)
