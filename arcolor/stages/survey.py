"""What a method can learn of a frame. Each measurement runs when it is first asked for, and only once."""

from functools import cached_property
from typing import Any

from arcolor.gl.pyramid import Pyramid
from arcolor.stages import moments, sampling
from arcolor.stages.bounds import Bounds
from arcolor.stages.frame import Frame
from arcolor.stages.tiles import Tiles


class Survey:
    def __init__(
        self, frame: Frame, stride: int | None, density: float, memory: dict[str, Any], may_wait: bool
    ) -> None:
        self.frame = frame
        self.stride, self._density = stride, density
        self.memory = memory
        """Whatever the method noted in the last frame. Empty if frames are to be independent."""
        self.may_wait = may_wait
        """Whether the method may wait for the GPU, to use what it measures of this very frame."""
        self.bounds = Bounds(frame) if Bounds.can_find(frame) else None
        """Where things are, if the CPU can tell. If not, `tiles` tells the GPU."""
        self._moments: dict[str, Pyramid] = {}

    @cached_property
    def tiles(self) -> Tiles:
        return Tiles(self.frame)

    @cached_property
    def camera_samples(self) -> sampling.Samples:
        if self.stride:
            return sampling.on_grid(self.frame, self.stride)
        return (sampling.camera_listed if self.bounds else sampling.camera_on_lattice)(self.frame, self._density)

    @cached_property
    def samples(self) -> sampling.Samples:
        """Of the source as well as the camera."""
        if self.stride:
            return self.camera_samples
        if self.bounds:
            return self.camera_samples.plus(sampling.source_listed(self.frame, self.bounds, self._density))
        return self.camera_samples.plus(sampling.source_on_lattice(self.tiles, self._density))

    def work_ahead(self) -> None:
        """Start the GPU on what it has been given, and meanwhile do what the CPU would have to do later."""
        self.frame.device.gl.Flush()
        _ = self.camera_samples, self.bounds and self.bounds.touched

    def moments(self, space: str, outputs: int = moments.PLAIN) -> Pyramid:
        """Of the source and the camera, in one of `moments.SPACES`."""
        if space not in self._moments:
            self._moments[space] = moments.measure(self.frame.device, self.samples, moments.SPACES[space], 2, outputs)
        return self._moments[space]

    def has_moments(self, space: str) -> bool:
        return space in self._moments

    def camera_moments(self, space_file: str) -> Pyramid:
        return moments.measure(self.frame.device, self.camera_samples, space_file, panes=1)
