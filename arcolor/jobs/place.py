"""Stands a model in footage: the whole clip is solved, and then drawn."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import arcolor
from arcolor import ar
from arcolor.arrays import Array
from arcolor.errors import ArgumentError
from arcolor.jobs.arguments import Inputs, Outputs, Reporter
from arcolor.jobs.colours import Colours
from arcolor.jobs.display import Display, open_display
from arcolor.jobs.output import OutputWriter, Result
from arcolor.jobs.preview import chosen_for_preview, preview_sheet
from arcolor.match import curves_of
from arcolor.media.clip import Timing
from arcolor.media.colour.conversion import exposed_for_white
from arcolor.media.colour.curves import decoded
from arcolor.media.colour.spaces import REC_709, between
from arcolor.media.destination import USUAL_RATE, choose_destination
from arcolor.media.files import check_writable
from arcolor.media.picture import Picture, Plate, as_integers
from arcolor.media.stills import formats
from arcolor.media.threads import read_ahead

_WHITE, _WHITE_IN_SRGB = 0.85, 0.931  # The reflectance of paper.
_MOST_NAMED = 6  # Stretches of frames, in the closing line.


class Placing(NamedTuple):
    solving: Mapping[str, Any]
    """The arguments of `ar.solve`."""
    stage: Callable[[Any], ar.Stage]
    """Makes one in a context."""
    files: Sequence[Path]
    """That those were read from."""
    camera: Path | None = None
    save_camera: Path | None = None
    layer: bool = False
    """Whether the object and its shadow are written alone."""
    preview: bool = False


class _Footage:
    def __init__(self, colours: Colours, display: Display) -> None:
        self._colours, self._display, self.clip = colours, display, colours.plate

    def plates(self, indices: Sequence[int], *, quick: bool = False) -> Iterator[Plate]:
        tone_map = self._colours.tone_map(self.clip)
        with read_ahead((self.clip.read_quickly if quick else self.clip.read)(indices)) as pictures:
            for each in pictures:
                picture = Picture(each.pixels[..., :3], stored=each.stored)
                yield Plate(picture, self._display.shown(picture, tone_map))

    def __len__(self) -> int:
        return self.clip.count

    def __iter__(self) -> Iterator[Array]:
        """As an SDR camera would have seen it, since analysis would take headroom for darkness."""
        space = self._colours.space
        for plate in self.plates(range(self.clip.count), quick=True):
            yield exposed_for_white(plate.shown, space) if space.headroom > 1 else plate.shown


def place(inputs: Inputs, outputs: Outputs, placing: Placing, reporter: Reporter) -> None:
    if placing.preview and Path(outputs.name).suffix.lower() not in (".png", ".jpg", ".jpeg", ".webp"):
        raise ArgumentError(f"--preview writes one picture, so {outputs.name} must end in .png, .jpg or .webp.")
    destination = choose_destination(outputs.name, outputs.codec, outputs.quality, alpha=placing.layer)
    camera = ar.load_camera(placing.camera) if placing.camera else None
    with open_display() as display:
        colours = Colours(inputs, display.largest, destination)
        footage, clip, space = _Footage(colours, display), colours.plate, colours.space
        files = [*clip.files, *placing.files, *([placing.camera] if placing.camera else [])]
        if placing.save_camera:
            check_writable(placing.save_camera, (".gltf", ".glb"), files)
        writer = OutputWriter(
            outputs._replace(frames=slice(0, 1)) if placing.preview else outputs,
            destination,
            colours,
            clip,
            files,
            reporter,
        )
        stage = placing.stage(display.ctx)
        stage.finish = stage.finish._replace(colours=between(REC_709, space.primaries) / space.headroom)

        rate = outputs.rate or USUAL_RATE
        seconds = (clip.timing or Timing.steady(clip.count, rate)).seconds()[: clip.count].tolist()
        estimates = ar.solve(footage, **placing.solving, seconds=seconds, camera=camera, progress=reporter.progress)
        if placing.save_camera:
            ar.save_camera(placing.save_camera, estimates)
        if space.headroom > 1:
            estimates = [replace(each, match=each.match and _as_gains(each.match)) for each in estimates]
        if placing.preview:
            shown = chosen_for_preview(estimates)
            pictures = [
                stage.composite(plate.shown, estimates[index])
                for index, plate in zip(shown, footage.plates(shown), strict=True)
            ]
            formats.write_still(Path(outputs.name), preview_sheet(pictures, shown, estimates), outputs.quality)
        else:
            dtype, frames = destination.dtype(clip.first, space), writer.frames
            # A photograph lasts for as many frames as were asked for, while an animation plays.
            timed = (
                replace(estimates[0], seconds=float(index / rate)) if clip.is_still else estimates[index]
                for index in frames
            )
            # A video of 8 bits keeps the plate's own samples around the object, and its codec loses more than this.
            quick = destination.is_video and dtype is np.uint8
            plates = footage.plates([min(index, clip.count - 1) for index in frames], quick=quick)
            writer.write(stage.compositor, frames, _drawn(stage, plates, timed, frames, dtype, layer=placing.layer))
    for line in _warnings(estimates):
        reporter.tell(f"warning: {line}")
    reporter.tell(summary(estimates))


def _as_gains(match: arcolor.Match) -> arcolor.Match:
    """Those that give white the same colour. An HDR picture has neither the shoulder nor the black of its SDR view."""
    white = decoded(as_integers(curves_of(match, np.array([_WHITE_IN_SRGB])).T.clip(0.01, 1), np.uint16))[0] / _WHITE
    return match.with_gains(0, tuple(white.tolist()))


def _drawn(
    stage: ar.Stage,
    plates: Iterator[Plate],
    estimates: Iterator[ar.Estimate],
    frames: range,
    dtype: Any,
    *,
    layer: bool,
) -> Iterator[Result]:
    if artefacts := stage.compositor.artefacts:  # A frame has the same grain in whichever part it is done.
        stage.compositor.artefacts = replace(artefacts, seed=(artefacts.seed + frames.start) % 2**32)
    for estimate, plate in zip(estimates, plates, strict=True):
        pixels = (stage.layer if layer else stage.composite)(plate.shown, estimate, dtype=dtype)
        yield Result(pixels, plate, estimate.match)


def summary(estimates: Sequence[ar.Estimate]) -> str:
    """The solve's error, and the frames that were not solved."""
    errors, solved = [each.error for each in estimates if each.error], sum(bool(each.spot) for each in estimates)
    if len(estimates) == 1:
        return "stood the object in one photograph, by its straight edges. --tilt and --fov correct its lean."
    quality = (
        f"with an error of {np.sqrt(np.mean(np.square(errors))):.2f} pixels"
        if errors
        else "of a camera that stands still"
    )
    stretches: list[tuple[int, int, str]] = []
    for index, each in enumerate(estimates):
        if not each.spot:
            first = stretches.pop()[0] if stretches and stretches[-1][1] == index - 1 else index
            stretches.append((first, index, each.description))
    named = [
        f"{first} to {last} ({cause})" if last > first else f"{first} ({cause})" for first, last, cause in stretches
    ]
    more = f", and {len(named) - _MOST_NAMED} more stretches" if len(named) > _MOST_NAMED else ""
    missing = f" The object is left out of frames {', '.join(named[:_MOST_NAMED])}{more}." if named else ""
    return f"solved {solved} of {len(estimates)} frames, {quality}.{missing}"


def _warnings(estimates: Sequence[ar.Estimate]) -> Iterator[str]:
    if not estimates[0].sees_surface:
        yield "no open, level surface was found, so the spot is a guess. --preview shows what to give --place."
    if not any(each.spot and each.lens.shows(each.spot.pose) for each in estimates):
        yield "the spot is in view in no frame."
