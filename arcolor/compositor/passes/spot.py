"""A spot meter: the camera's colour at one pixel, with less noise than that pixel has."""

import numpy as np

from arcolor.arrays import Array
from arcolor.compositor.frames.frame import Frame
from arcolor.errors import ArgumentError
from arcolor.gl.commands import Commands
from arcolor.gl.readback import Decode, Measurement

_REACH = 4  # Pixels each way.
_SAME_THING = 0.05  # In sRGB. A neighbour that differs more from the middle is print, or what lies beside the paper.


def measure_spot(frame: Frame, pixel: tuple[int, int]) -> Measurement[Array | None]:
    """sRGB, or None if it is hidden."""
    if not all(0 <= at < side for at, side in zip(pixel, frame.size, strict=True)):
        raise ArgumentError("white is at {},{}, which is outside the {}x{} frame.".format(*pixel, *frame.size))
    commands, target = Commands(frame.device), frame.device.target("spot", (2 * _REACH + 1,) * 2)
    uniforms = frame.inputs(commands, ("camera", "occlusion")) | {"corner": (pixel[0] - _REACH, pixel[1] - _REACH)}
    commands.draw("compositor/passes/spot/copy_patch.frag", target, frame.defines, uniforms)

    def run() -> Decode[Array | None]:
        commands.run()
        return _decode

    return Measurement(target, run)


def _decode(texels: Array) -> Array | None:
    middle = texels[0, _REACH - 1 : _REACH + 2, _REACH - 1 : _REACH + 2].reshape(-1, 4)
    middle, around = (each[each[:, 3] > 0.9, :3] for each in (middle, texels.reshape(-1, 4)))
    if not len(middle):
        return None
    typical = middle[np.argsort(middle.sum(axis=1))[len(middle) // 2]]
    return np.asarray(around[np.abs(around - typical).max(axis=1) < _SAME_THING].mean(axis=0))
