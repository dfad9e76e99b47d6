"""What can be measured of a frame. Each measurement runs when it is first asked for, and only once."""

from functools import cached_property

from arcolor.gl.pyramid import Pyramid
from arcolor.stages import moments, sampling
from arcolor.stages.bounds import Bounds
from arcolor.stages.frame import Frame
from arcolor.stages.tiles import Tiles, count_tiles


class Survey:
    def __init__(self, frame: Frame, stride: int | None) -> None:
        self.frame = frame
        self.bounds = Bounds(frame) if Bounds.can_find(frame) else None
        """Where things are, if the CPU can tell. If not, `tiles` tells the GPU."""
        self._stride = stride
        self._moments: tuple[str, Pyramid] | None = None

    @cached_property
    def tiles(self) -> Tiles:
        return count_tiles(self.frame)

    @cached_property
    def samples(self) -> sampling.Samples:
        if self._stride:
            return sampling.on_grid(self.frame, self._stride)
        if self.bounds:
            return sampling.listed(self.frame, self.bounds)
        return sampling.on_lattice(self.frame, self.tiles)

    def moments(self, space: str) -> Pyramid:
        if self._moments is None or self._moments[0] != space:
            self._moments = space, moments.measure(self.frame.device, self.samples, space)
        return self._moments[1]
