"""Follows the camera through a clip, outwards from the frame that the render was lit for."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import arcolor
from arcolor.arrays import Array
from arcolor.errors import ArgumentError, MediaError
from arcolor.jobs.arguments import Reporter
from arcolor.media.clip import Clip

_NO_LAG = 0.01  # As `smoothing`: frames still follow from one another, as they would not at 0.
_CHUNK_BYTES = 2**28  # Video is read backwards a chunk at a time.

Read = Callable[[range], AbstractContextManager[Iterator[dict[str, Any]]]]
"""For each frame: `camera`, and `real` and `occlusion` if there are any."""


class Following:
    """Every part of a clip is followed from the same frame, so that parts join."""

    def __init__(
        self,
        compositor: arcolor.Compositor,
        read: Read,
        lead: Clip,
        reporter: Reporter,
        view: Callable[[Array], Array] | None = None,
    ) -> None:
        """`view` is applied to every picture from the camera."""
        self._view = view or (lambda pixels: pixels)
        self._compositor, self._read, self._lead, self._reporter = compositor, read, lead, reporter
        self._anchor, self._unfollowed = 0, 0
        self._earlier: dict[int, arcolor.Match | None] = {}

    def refer_to(self, reference: int | tuple[Path, Array], *, keep_smoothing: bool) -> None:
        """A frame of the clip, or a picture of some frame's view."""
        compositor = self._compositor
        if not keep_smoothing:
            compositor.smoothing = _NO_LAG
        if isinstance(reference, int):
            if reference >= self._lead.count:
                last = self._lead.count - 1
                raise ArgumentError(
                    f"{self._lead.path} has no frame {reference} to refer to. Its frames are 0 to {last}."
                )
            with self._read(range(reference, reference + 1)) as inputs:
                self._anchor, compositor.reference = reference, self._view(next(inputs)["camera"])
            return
        path, compositor.reference = reference[0], self._view(reference[1])
        with self._read(range(self._lead.count)) as inputs:
            shown = (index for index, each in enumerate(inputs) if _is_measured(self.follow(each)))
            if (anchor := next(shown, None)) is None:
                raise MediaError(f"No frame of {self._lead.path} shows the view in {path}. Try --reference-frame.")
        self._anchor = anchor

    def prepare(self, frames: range) -> None:
        """Run through all that lies between the reference and `frames`."""
        compositor, anchor = self._compositor, self._anchor
        if not compositor.smoothing or self._lead.is_still:
            self._anchor = 0
            compositor.reset()
            return
        backwards, forwards = range(anchor, frames.start - 1, -1), range(anchor, frames.start)
        with self._reporter.progress(len(backwards) + len(forwards)) as advance:
            compositor.reset()
            for index, inputs in zip(backwards, self._reversed(backwards), strict=True):
                self._earlier[index] = self.follow(inputs)
                advance()
            compositor.reset()
            with self._read(forwards) as stream:
                for inputs in stream:
                    self.follow(inputs)
                    advance()

    def match(self, index: int, inputs: dict[str, Any]) -> arcolor.Match | None:
        """For each of the frames that were prepared, in order."""
        match = self._earlier.pop(index) if index < self._anchor else self.follow(inputs)
        if self._compositor.reference is not None and not _is_measured(match):
            self._unfollowed += 1
        return match

    def warn(self, outcome: str) -> None:
        if self._unfollowed:
            frames = f"{self._unfollowed} frame(s) could not be followed from the reference"
            self._reporter.tell(f"warning: {frames}, as after a cut, so {outcome}.")

    def follow(self, inputs: dict[str, Any]) -> arcolor.Match | None:
        return self._compositor.measure(
            self._view(inputs["camera"]), inputs.get("real"), occlusion=inputs.get("occlusion")
        )

    def _reversed(self, frames: range) -> Iterator[dict[str, Any]]:
        size, remaining = max(_CHUNK_BYTES // (4 * self._lead.first.pixels.nbytes), 4), iter(frames)
        while chunk := list(itertools.islice(remaining, size)):
            with self._read(range(chunk[-1], chunk[0] + 1)) as inputs:
                held = list(inputs)
            yield from reversed(held)


def _is_measured(match: arcolor.Match | None) -> bool:
    return match is not None and match.basis != "estimate"
