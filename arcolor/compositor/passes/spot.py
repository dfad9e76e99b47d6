"""Copies the patch of the camera's frame that the spot meter reads."""

from arcolor.arrays import Array
from arcolor.camera.spot import REACH, spot_colour
from arcolor.compositor.frames.frame import Frame
from arcolor.errors import ArgumentError
from arcolor.gl.commands import Commands
from arcolor.gl.readback import Decode, Measurement


def measure_spot(frame: Frame, pixel: tuple[int, int]) -> Measurement[Array | None]:
    """sRGB, or None if it is hidden."""
    if not all(0 <= at < side for at, side in zip(pixel, frame.size, strict=True)):
        raise ArgumentError("white is at {},{}, which is outside the {}x{} frame.".format(*pixel, *frame.size))
    commands, target = Commands(frame.device), frame.device.target("spot", (2 * REACH + 1,) * 2)
    uniforms = frame.inputs(commands, ("camera", "occlusion")) | {"corner": (pixel[0] - REACH, pixel[1] - REACH)}
    commands.draw("compositor/passes/spot/copy_patch.frag", target, frame.defines, uniforms)

    def run() -> Decode[Array | None]:
        commands.run()
        return lambda texels: spot_colour(texels[0])

    return Measurement(target, run)
