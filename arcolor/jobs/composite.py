"""Composites renders over footage."""

import dataclasses
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import arcolor
from arcolor.jobs.delivery import Delivery, Result
from arcolor.jobs.display import Display, display_transform, open_display
from arcolor.jobs.following import Following
from arcolor.jobs.orders import Inputs, Listener, Look, Outputs
from arcolor.jobs.shot import Shot
from arcolor.media.destination import Destination
from arcolor.media.opening import open_clip
from arcolor.media.picture import Reading


def composite(
    inputs: Inputs, outputs: Outputs, look: Look, listener: Listener, *, reference: int | Path | None, layer: bool
) -> None:
    """`reference` is a frame's number or a picture. With `layer`, the objects and their shadows are written alone."""
    destination = Destination(outputs.name, alpha=layer)
    with open_display() as display:
        shot = Shot(inputs, display, look, for_video=destination.is_video)
        compositor = shot.compositor(look)
        files = [*shot.files, *([reference] if isinstance(reference, Path) else [])]
        delivery = Delivery(outputs, destination, shot.lead, files, listener)
        shot.warn(delivery.frames, listener)
        frames, following = delivery.with_warm_up(compositor.smoothing), None
        if look.method.follows and (reference is not None or "real" not in shot.clips):
            frames = frames if compositor.tone_map else delivery.frames  # Nothing else is then smoothed.
            following = _follow(shot, display, look, reference, listener)
            following.prepare(frames)
        elif look.method.follows and compositor.smoothing:
            frames = range(frames.stop)  # Where the model is out of view, the match rests on all that came before.
        if look.artefacts:  # A frame has the same grain in whichever part it is done.
            compositor.artefacts = dataclasses.replace(
                look.artefacts, seed=(look.artefacts.seed + frames.start) % 2**32
            )
        shown = shot.clips["rendered" if layer else "camera"].first
        dtype = np.uint16 if destination.is_deep and shown.pixels.dtype != np.uint8 else np.uint8

        def results() -> Iterator[Result]:
            for index, each in zip(frames, stream, strict=True):
                match = following.match(index, each) if following else None
                pixels = (compositor.layer if layer else compositor.composite)(**each, match=match, dtype=dtype)
                yield pixels, compositor.match

        with shot.inputs(frames) as stream:
            delivery.write(compositor, shot.size, frames, results())
        if following:
            following.warn("their light is only estimated")


def _follow(shot: Shot, display: Display, look: Look, reference: int | Path | None, listener: Listener) -> Following:
    # Even fit needs something to show for a frame that it cannot follow.
    compositor = shot.compositor(look._replace(method=arcolor.Auto(look.method.local)))
    compositor.tone_map = compositor.tone_map if "real" in shot.clips else None
    following = Following(compositor, partial(shot.inputs, roles=("camera", "real", "occlusion")), shot.lead, listener)
    keep_smoothing = look.smoothing is not None or "real" in shot.clips
    if isinstance(reference, Path):
        picture = open_clip(reference, Reading(display.largest, primaries=shot.clips["camera"].primaries)).first
        pixels = display.shown(picture, display_transform([picture], still=True))
        following.refer_to((reference, pixels), keep_smoothing=keep_smoothing)
    elif reference is not None:
        following.refer_to(reference, keep_smoothing=keep_smoothing)
    return following
