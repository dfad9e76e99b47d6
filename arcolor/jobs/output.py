"""What `composite` and `grade` share: which frames to do, and writing them out."""

import math
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import numpy as np

import arcolor
from arcolor.arrays import Array
from arcolor.errors import ArgumentError
from arcolor.jobs.arguments import Outputs, Reporter
from arcolor.jobs.colours import Colours
from arcolor.media.clip import Clip
from arcolor.media.colour import luts
from arcolor.media.destination import USUAL_RATE, Destination
from arcolor.media.files import check_not_foreign, check_writable, writing
from arcolor.media.picture import Plate
from arcolor.media.replacing import replacing
from arcolor.media.threads import write_behind

# Time constants. The match drifts at a limited speed, so it remembers for far longer than its exponential would.
_WARM_UP = 40


class Result(NamedTuple):
    pixels: Array
    plate: Plate | None
    match: arcolor.Match | None = None
    """What the camera did."""


def chosen_frames(lead: Clip, span: slice | None) -> range:
    span = span or slice(0, None)
    if lead.is_still:
        return range(span.start, span.stop or span.start + 1)
    if span.start >= lead.count:
        raise ArgumentError(f"{lead.path} has no frame {span.start}. Its frames are 0 to {lead.count - 1}.")
    return range(lead.count)[span]


class OutputWriter:
    def __init__(
        self,
        outputs: Outputs,
        destination: Destination,
        colours: Colours,
        lead: Clip,
        inputs: Iterable[Path],
        reporter: Reporter,
    ) -> None:
        self._outputs, self._destination, self._lead, self._reporter = outputs, destination, lead, reporter
        self._colours = colours
        self.frames = chosen_frames(lead, outputs.frames)
        inputs = list(inputs)
        destination.check(lead, self.frames, inputs)
        for path, suffix in ((outputs.lut, ".cube"), (outputs.curves, ".csv")):
            if path:
                check_writable(path, [suffix], inputs)
        if outputs.lut:
            check_not_foreign(outputs.lut, rb"LUT_[13]D_SIZE", rb'^TITLE "arcolor"', "--lut")
        if outputs.lut and colours.space.headroom > 1:
            raise ArgumentError("--lut is for SDR, but the output is HDR. Write PNG or H.264 beside the table.")

    def with_warm_up(self, smoothing: float) -> range:
        """The frames to run, so that a part comes out as it would in the whole."""
        return range(max(self.frames.start - math.ceil(_WARM_UP * smoothing), 0), self.frames.stop)

    def write(self, compositor: arcolor.Compositor, frames: range, results: Iterator[Result]) -> None:
        """`results` has one for each of `frames`, of which the job's own are kept."""
        destination, lut, curves = self._destination, self._outputs.lut, self._outputs.curves
        plate, rate = self._colours.plate, self._outputs.rate or USUAL_RATE
        rows = ["frame,exposure_stops,red_gain,green_gain,blue_gain,basis"]
        with ExitStack() as stack:
            drafts = {path: stack.enter_context(replacing(path)) for path in (lut, curves) if path}
            space, location = self._colours.space, self._outputs.keep_location
            output = stack.enter_context(
                destination.opened(self._lead, plate, self.frames, space, rate, location=location)
            )
            write = stack.enter_context(write_behind(output))
            advance = stack.enter_context(self._reporter.progress(len(frames)))
            for index, (pixels, under, match) in zip(frames, results, strict=True):
                if index in self.frames:
                    write(index, pixels, under)
                    if curves:
                        rows.append(_curve_row(index, match))
                advance()
            for path, draft in drafts.items():
                text = _cube(compositor) if path is lut else "\n".join([*rows, ""])
                with writing(path):
                    draft.write_text(text, encoding="ascii")
        if written := destination.renamed(self._lead, self.frames):
            self._reporter.tell(f"note: {destination.path} has a place for a number, so the picture is {written}.")
        for warning in [*self._colours.warnings(), *destination.warnings(self._lead)]:
            self._reporter.tell(f"warning: {warning}")
        for note in self._colours.notes():
            self._reporter.tell(f"note: {note}")
        if destination.pads(plate.first.size):
            self._reporter.tell(
                f"note: players need an even size, so {destination.path} repeats the last row or column."
            )


def _curve_row(index: int, match: arcolor.Match | None) -> str:
    numbers = (match.exposure, *match.gains) if match else (0, 1, 1, 1)
    return ",".join(
        [str(index), *(f"{round(number, 4) + 0:.4f}" for number in numbers), match.basis if match else "none"]
    )


def _cube(compositor: arcolor.Compositor) -> str:
    """The last frame's map, as the text of a .cube file. No frame can follow."""
    compositor.locked, compositor.tone_map, compositor.artefacts = True, None, None
    lattice = luts.lattice(64 if isinstance(compositor.method, arcolor.Cdf) else 33)
    return luts.cube_text(compositor.composite(lattice, lattice, dtype=np.float32))
