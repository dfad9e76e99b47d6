"""Means and deviations of the source and the camera: the first three of Spelitz's four steps.

shaders/compositor/passes/statistics has one file for each: convert to CIELab, reduce the mip pyramid, and correct
for zero pixels.
"""

from dataclasses import dataclass

import numpy as np

from arcolor.arrays import Array
from arcolor.compositor.frames.frame import Frame
from arcolor.gl.commands import Commands
from arcolor.gl.pyramid import Pyramid

SPACES = {
    name: f"colour/spaces/{name.replace('-', '_')}.glsl" for name in ("lab-e", "lab", "lalphabeta", "opponent", "rgb")
}
PLAIN, DETAILED = 2, 5  # A pyramid's outputs. The details are covariances and extremes.


@dataclass(frozen=True)
class Moments:
    """One image's colours, weighted by coverage. All are zero if it covers nothing."""

    mean: tuple[float, float, float]
    std: tuple[float, float, float]
    """In population form."""
    count: float
    """Pixels covered: a half-covered one counts 0.5. An estimate, unless `stride` is 1."""


@dataclass(frozen=True)
class Statistics:
    source: Moments
    """Of `real` if it was given, else of `rendered`."""
    target: Moments
    """Of the whole camera frame."""


def measure_moments(commands: Commands, frame: Frame, space_file: str, outputs: int = PLAIN) -> Pyramid:
    """Fill the base of a pyramid for the shaders' moments.glsl: the camera's pane, then the source's."""
    samples = frame.samples(commands, of_source=True)
    pyramid = Pyramid(
        frame.device,
        f"{outputs} moments",
        samples.grid,
        panes=(2, 1),
        outputs=outputs,
        shader="compositor/passes/statistics/reduce_mip_pyramid.frag",
    )
    defines = {**samples.defines, "SPACE": space_file, "OUTPUTS": outputs}
    uniforms = {**samples.uniforms, "pane_width": samples.grid[0]}
    commands.draw("compositor/passes/statistics/convert_to_cielab.frag", pyramid.base, defines, uniforms)
    return pyramid


def decode_moments(top: Array) -> list[Moments]:
    """From the top of a pyramid, for each pane."""
    means, deviations = top[0, 0].tolist(), np.sqrt(top[1, 0]).tolist()
    return [Moments(tuple(mean[:3]), tuple(std[:3]), mean[3]) for mean, std in zip(means, deviations, strict=True)]
