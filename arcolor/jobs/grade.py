"""Grades a whole shot: to the colours of another, or to those of one of its own frames."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

import arcolor
from arcolor.arrays import Array, Size
from arcolor.errors import MediaError
from arcolor.jobs.colours import Colours
from arcolor.jobs.delivery import Delivery, Result
from arcolor.jobs.display import Display, open_display
from arcolor.jobs.following import Following
from arcolor.jobs.orders import Inputs, Listener, Look, Outputs
from arcolor.media.bars import inside_bars
from arcolor.media.clip import Clip
from arcolor.media.destination import Destination
from arcolor.media.picture import Picture, Plate, as_integers
from arcolor.media.threads import read_ahead

_POOL = 512, 512  # The pixels that stand for a whole clip.
_POOLED_FRAMES = 32


class _Grader:
    def __init__(self, inputs: Inputs, outputs: Outputs, look: Look, listener: Listener, display: Display) -> None:
        self._destination, self._display = (
            Destination(outputs.name, outputs.codec, outputs.quality, alpha=False),
            display,
        )
        self._colours = Colours(inputs, display.largest, self._destination)
        self.clips = self._colours.clips
        clip = self.clip = self.clips["input"]
        files = [file for each in self.clips.values() for file in each.files]
        self.delivery = Delivery(outputs, self._destination, self._colours, clip, files, listener)
        self.compositor = arcolor.Compositor(display.ctx, method=look.method, strength=look.strength)
        if look.smoothing is not None:
            self.compositor.smoothing = look.smoothing
        self._inside = _inside_bars(clip, self._colours.space.headroom)
        self._dtype = self._destination.dtype(clip.first, self._colours.space)

    @contextmanager
    def read(self, frames: range) -> Iterator[Iterator[dict[str, Any]]]:
        tone_map = self._colours.tone_map(self.clip)
        with read_ahead(_plates(self.clip, frames)) as pictures:
            yield ({"camera": self._display.shown(picture, tone_map), "picture": picture} for picture in pictures)

    def graded(self, look: Array, camera: Array, picture: Picture, match: arcolor.Match | None = None) -> Result:
        """Black bars are neither measured nor changed."""
        inside = self._inside
        result = self._graded(look[inside], camera[inside], picture.is_opaque(), match)
        if result.shape[:2] == camera.shape[:2]:
            return Result(result, Plate(picture, camera))
        whole = np.array(as_integers(camera[..., : result.shape[2]], self._dtype))
        whole[inside] = result
        return Result(whole, Plate(picture, camera))

    def pooled(self, clip: Clip, size: Size) -> Array:
        return _pooled(
            partial(self._display.shown, tone_map=self._colours.tone_map(clip)),
            clip,
            size,
            self._colours.space.headroom,
        )

    def _graded(self, look: Array, camera: Array, opaque: bool, match: arcolor.Match | None) -> Array:
        compositor = self.compositor
        result = compositor.composite(look, camera, match=match, dtype=self._dtype)
        if opaque:
            return result
        # Only what is covered was measured, but the map is for every pixel.
        was_locked, compositor.locked = compositor.locked, True
        result = compositor.composite(look, camera[..., :3], dtype=self._dtype)
        compositor.locked = was_locked
        return (
            np.dstack([result, as_integers(camera[..., 3], self._dtype)])
            if self._destination.can_hold_alpha
            else result
        )


def grade(inputs: Inputs, outputs: Outputs, look: Look, listener: Listener, *, per_frame: bool) -> None:
    """`input` to the colours of `reference`."""
    with open_display() as display:
        grader = _Grader(inputs, outputs, look, listener, display)
        compositor, size, reference = grader.compositor, grader.clip.first.size, grader.clips["reference"]
        if per_frame:
            target, frames = grader.pooled(reference, size), grader.delivery.with_warm_up(compositor.smoothing)
        else:
            compositor.stride = 1
            compositor.composite(grader.pooled(reference, _POOL), grader.pooled(grader.clip, _POOL))
            compositor.locked = True
            target, frames = np.zeros((*size[::-1], 3), np.uint8), grader.delivery.frames
        with grader.read(frames) as stream:
            grader.delivery.write(compositor, frames, (grader.graded(target, **each) for each in stream))


def steady(inputs: Inputs, outputs: Outputs, look: Look, listener: Listener, *, reference: int) -> None:
    """Undo what the camera's settings have done to `input` since its frame `reference`, and before it."""
    with open_display() as display:
        grader = _Grader(inputs, outputs, look._replace(method="none"), listener, display)
        size, frames = grader.clip.first.size, grader.delivery.frames
        follower = arcolor.Compositor(display.ctx, smoothing=grader.compositor.smoothing)
        following = Following(follower, grader.read, grader.clip, listener)
        following.refer_to(reference, keep_smoothing=look.smoothing is not None)
        following.prepare(frames)
        black = np.zeros((*size[::-1], 3), np.uint8)

        def results() -> Iterator[Result]:
            for index, each in zip(frames, stream, strict=True):
                match = following.match(index, each)
                followed = match if match and match.basis == "reference" else None
                grader.compositor.reset()
                yield grader.graded(black, **each, match=followed.inverse() if followed else None)._replace(
                    match=followed
                )

        with grader.read(frames) as stream:
            grader.delivery.write(grader.compositor, frames, results())
        following.warn("they are left as they were")


def _plates(clip: Clip, indices: Iterable[int]) -> Iterator[Picture]:
    """Many programs leave a plate's alpha at zero. Colours under an alpha that is zero everywhere are opaque."""
    for picture in clip.read(indices):
        unset = picture.has_alpha and not picture.pixels[..., 3].any() and picture.pixels.any()
        yield Picture(picture.pixels[..., :3]) if unset else picture


def _inside_bars(clip: Clip, headroom: float) -> tuple[slice, slice]:
    """Most clips show in one frame that they have none. What is transparent is no bar."""
    whole, first = (slice(None), slice(None)), clip.first.pixels
    if not clip.first.is_opaque() or (first.any() and inside_bars([first], headroom) == whole):
        return whole
    return inside_bars((picture.pixels for picture in clip.read(clip.spread(_POOLED_FRAMES))), headroom)


def _pooled(shown: Callable[[Picture], Array], clip: Clip, size: Size, headroom: float) -> Array:
    """An opaque picture of `size`, of pixels drawn from all through `clip` in proportion to their coverage."""
    wanted = size[0] * size[1]
    indices, inside = clip.spread(_POOLED_FRAMES), _inside_bars(clip, headroom)
    random, drawn = np.random.default_rng(0), []
    for picture in _plates(clip, indices):
        pixels = shown(picture)[inside].reshape(-1, picture.pixels.shape[2])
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
