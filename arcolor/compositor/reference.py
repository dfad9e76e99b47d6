"""The camera frame for which the render is right."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arcolor.camera.following.session import Sample
from arcolor.compositor.frames.buffers import Checker
from arcolor.compositor.frames.frame import Sampling
from arcolor.compositor.frames.packed import open_frame
from arcolor.compositor.inputs import Image, Input
from arcolor.compositor.passes.composite import CompositePass
from arcolor.compositor.passes.spot import measure_spot
from arcolor.compositor.passes.thumbnail import reduce_camera
from arcolor.gl.commands import Commands
from arcolor.gl.device import Device
from arcolor.gl.readback import take_now


class Reference(NamedTuple):
    image: Image
    """A read-only copy of what was given. Of a texture, that is an RGB array."""
    sample: Sample


def copy_reference(device: Device, checker: Checker, image: Image, white: tuple[int, int] | None) -> Reference:
    """This waits for the GPU, and takes over the textures of any plan."""
    buffers = checker.reference(image)
    frame = open_frame(device, buffers, Sampling())
    frame.load(buffers)

    sample = Sample(take_now(device, reduce_camera(frame)), white and take_now(device, measure_spot(frame, white)))
    if buffers.layouts["camera"].dtype:
        pixels = np.array(buffers.pixels["camera"])
        image = replace(image, pixels=pixels) if isinstance(image, Input) else pixels
    else:
        commands = Commands(device)
        read = frame.reader(commands, CompositePass(frame, None, 1), np.uint8)
        commands.run()
        image = pixels = read()
    pixels.flags.writeable = False
    return Reference(image, sample)
