"""Coverage-weighted means and deviations of the source and the camera, from the mip pyramid."""

from dataclasses import dataclass

import numpy as np

from arcolor.gl.device import Device
from arcolor.gl.pyramid import Pyramid
from arcolor.stages.sampling import Samples

SPACES = {name: f"spaces/{name.replace('-', '_')}.glsl" for name in ("lab-e", "lab", "lalphabeta", "opponent", "rgb")}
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


def read(pyramid: Pyramid) -> Statistics:
    top = pyramid.top()
    means, deviations = top.read(0)[0].tolist(), np.sqrt(top.read(1)[0]).tolist()
    target, source = (
        Moments(tuple(mean[:3]), tuple(std[:3]), mean[3]) for mean, std in zip(means, deviations, strict=True)
    )
    return Statistics(source, target)


def measure(device: Device, samples: Samples, space_file: str, panes: int, outputs: int = PLAIN) -> Pyramid:
    """Fill the base of a pyramid for shaders/include/moments.glsl: the camera's pane, and with two the source's."""
    key = f"{outputs} moments in {panes}"
    pyramid = Pyramid(device, "reduce_moments.frag", key, samples.grid, panes=panes, outputs=outputs)
    defines = {**samples.defines, "SPACE": space_file, "PANES": panes, "OUTPUTS": outputs}
    device.run("measure.frag", pyramid.base, defines, pane_width=pyramid.pane_size[0], **samples.uniforms)
    return pyramid
