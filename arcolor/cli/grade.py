"""arcolor grade"""

import math
from argparse import Namespace

import numpy as np

from arcolor.cli import options
from arcolor.cli.darkroom import Darkroom, display_transform, open_darkroom
from arcolor.cli.job import Job
from arcolor.cli.shot import open_clips
from arcolor.errors import ArgumentError, MediaError
from arcolor.media.clip import Clip
from arcolor.media.destination import Destination
from arcolor.media.picture import Array, Picture, Size, as_integers
from arcolor.media.threads import read_ahead

_POOL = 512, 512  # The pixels that stand for a whole clip.
_POOLED_FRAMES = 32


def run(arguments: Namespace) -> None:
    if arguments.per_frame and arguments.lut:
        raise ArgumentError("--per-frame gives many maps, but a look-up table holds one.")
    if arguments.smoothing is not None and not arguments.per_frame:
        raise ArgumentError("--smoothing needs --per-frame. One map for the clip has nothing to smooth.")
    method, destination = options.method(arguments), Destination(arguments.output, alpha=False)

    with open_darkroom() as darkroom:
        clip, reference = open_clips(arguments, ("input", "reference"), "input", darkroom.largest).values()
        job = Job(arguments, destination, clip, [*clip.files, *reference.files])
        compositor, size = darkroom.compositor, clip.first.size
        compositor.method, compositor.strength = method, arguments.strength
        if arguments.per_frame:
            compositor.smoothing = compositor.smoothing if arguments.smoothing is None else arguments.smoothing
            look, frames = _pooled(darkroom, reference, size), job.with_warm_up(compositor.smoothing)
        else:
            compositor.stride = 1
            compositor.composite(_pooled(darkroom, reference, _POOL), _pooled(darkroom, clip, _POOL))
            compositor.locked = True
            look, frames = np.zeros((*size[::-1], 3), np.uint8), job.frames
        tone_map = display_transform([clip.first], clip.is_still)
        deep = destination.is_deep and clip.first.pixels.dtype != np.uint8

        def graded(picture: Picture) -> Array:
            pixels = darkroom.displayed(picture, tone_map)
            result = darkroom.composite(deep=deep, camera=look, rendered=pixels)
            if picture.is_opaque():
                return result
            # Only what is covered was measured, but the map is for every pixel.
            was_locked, compositor.locked = compositor.locked, True
            result = darkroom.composite(deep=deep, camera=look, rendered=pixels[..., :3])
            compositor.locked = was_locked
            alpha = as_integers(pixels[..., 3], result.dtype)
            return np.dstack([result, alpha]) if destination.can_hold_alpha else result

        with read_ahead(clip.read(frames)) as pictures:
            job.write(darkroom, size, frames, map(graded, pictures))


def _pooled(darkroom: Darkroom, clip: Clip, size: Size) -> Array:
    """An opaque picture of `size`, of pixels drawn from all through `clip` in proportion to their coverage."""
    tone_map, wanted = display_transform([clip.first], clip.is_still), size[0] * size[1]
    indices = np.unique(np.linspace(0, clip.count - 1, _POOLED_FRAMES).round().astype(int)).tolist()
    random, drawn = np.random.default_rng(0), []
    for picture in clip.read(indices):
        pixels = darkroom.displayed(picture, tone_map).reshape(-1, picture.pixels.shape[2])
        coverage = np.cumsum(pixels[:, 3] if picture.has_alpha else np.ones(len(pixels)), dtype=np.float64)
        if coverage[-1]:
            # One pixel from each of many equal stretches: as even as a grid, and blind to no pattern.
            count = math.ceil(wanted / len(indices))
            places = (np.arange(count) + random.random(count)) / count * coverage[-1]
            drawn.append(pixels[np.searchsorted(coverage[:-1], places, "right"), :3])
    if not drawn:
        raise MediaError(f"{clip.path} is wholly transparent, so it has no colours to match.")
    pool = np.concatenate([as_integers(each, drawn[0].dtype) for each in drawn])
    return np.resize(random.permutation(pool), (*size[::-1], 3))
