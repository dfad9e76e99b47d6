"""Measures what an estimate of the light needs."""

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.illuminant import estimate_light
from arcolor.camera.response import as_coefficients
from arcolor.frames.frame import Frame
from arcolor.gl.commands import Commands
from arcolor.gl.readback import Decode, Measurement
from arcolor.passes.statistics import decode_moments, measure_moments


def measure_light(frame: Frame) -> Measurement[Array | None]:
    """A response's coefficients, or None for a frame with no sound pixel."""
    commands = Commands(frame.device)
    top = measure_moments(commands, frame, "colour/spaces/squares.glsl", of_source=False).top(commands)

    def run() -> Decode[Array | None]:
        commands.run()
        return _decode

    return Measurement(top, run)


def _decode(top: Array) -> Array | None:
    (squares,) = decode_moments(top)
    mean, std = np.array(squares.mean), np.array(squares.std)
    return as_coefficients(estimate_light(mean, mean**2 + std**2)) if squares.count else None
