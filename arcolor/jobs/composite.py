"""Composites renders over footage."""

import dataclasses
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import arcolor
from arcolor.jobs.arguments import Inputs, Matching, Outputs, Reporter
from arcolor.jobs.display import Display, open_display
from arcolor.jobs.following import Following
from arcolor.jobs.output import OutputWriter, Result
from arcolor.jobs.shot import Shot
from arcolor.media.colour.conversion import exposed_for_white
from arcolor.media.colour.curves import PEAKS
from arcolor.media.destination import choose_destination


def composite(
    inputs: Inputs,
    outputs: Outputs,
    matching: Matching,
    reporter: Reporter,
    *,
    reference: int | Path | None,
    layer: bool,
) -> None:
    """`reference` is a frame's number or a picture. With `layer`, the objects and their shadows are written alone."""
    destination = choose_destination(outputs.name, outputs.codec, outputs.quality, alpha=layer)
    with open_display() as display:
        shot = Shot(inputs, display, matching, destination)
        compositor = shot.compositor(matching)
        files = [*shot.files, *([reference] if isinstance(reference, Path) else [])]
        writer = OutputWriter(outputs, destination, shot.colours, shot.lead, files, reporter)
        shot.warn(writer.frames, reporter)
        frames, following = writer.with_warm_up(compositor.smoothing), None
        if matching.method.follows and (reference is not None or "real" not in shot.clips):
            frames = frames if compositor.tone_map else writer.frames  # Nothing else is then smoothed.
            following = _follow(shot, display, matching, reference, reporter)
            following.prepare(frames)
        elif matching.method.follows and compositor.smoothing:
            frames = range(frames.stop)  # Where the model is out of view, the match rests on all that came before.
        if matching.artefacts:  # A frame has the same grain in whichever part it is done.
            compositor.artefacts = dataclasses.replace(
                matching.artefacts, seed=(matching.artefacts.seed + frames.start) % 2**32
            )
        dtype = destination.dtype(shot.clips["rendered" if layer else "camera"].first, shot.colours.space)

        def results() -> Iterator[Result]:
            for index, (each, plate) in zip(frames, stream, strict=True):
                match = following.match(index, each) if following else None
                pixels = (compositor.layer if layer else compositor.composite)(**each, match=match, dtype=dtype)
                yield Result(pixels, plate, compositor.match)

        with shot.with_plates(frames) as stream:
            writer.write(compositor, frames, results())
        if following:
            following.warn("their light is only estimated")


def _follow(
    shot: Shot, display: Display, matching: Matching, reference: int | Path | None, reporter: Reporter
) -> Following:
    # Even fit needs something to show for a frame that it cannot follow.
    compositor = shot.compositor(matching._replace(method=arcolor.Auto(matching.method.local)))
    compositor.white = matching.white
    compositor.tone_map = compositor.tone_map if "real" in shot.clips else None
    read, space = partial(shot.inputs, roles=("camera", "real", "occlusion")), shot.colours.space
    # The estimate judges the exposure, and would take headroom for darkness. Much of it hides the picture's texture.
    exposed = "real" not in shot.clips and space.headroom > (1 if reference is None else PEAKS["HLG"])
    view = partial(exposed_for_white, space=space) if exposed else None
    following = Following(compositor, read, shot.lead, reporter, view)
    keep_smoothing = matching.smoothing is not None or "real" in shot.clips
    if isinstance(reference, Path):
        clip = shot.colours.open(
            "camera" if reference.suffix == shot.clips["camera"].files[0].suffix else "", reference
        )
        pixels = display.shown(clip.first, shot.colours.tone_map(clip))
        following.refer_to((reference, pixels), keep_smoothing=keep_smoothing)
    elif reference is not None:
        following.refer_to(reference, keep_smoothing=keep_smoothing)
    return following
