"""Grades a whole shot: to the colours of another, or to those of one of its own frames."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

import arcolor
from arcolor.arrays import Array, Size
from arcolor.errors import ArgumentError, MediaError
from arcolor.jobs.arguments import Inputs, Matching, Outputs, Reporter
from arcolor.jobs.blanks import substance, telling
from arcolor.jobs.colours import Colours
from arcolor.jobs.deflicker import find_flicker
from arcolor.jobs.display import Display, open_display
from arcolor.jobs.following import Following
from arcolor.jobs.letterbox import active_area
from arcolor.jobs.output import OutputWriter, Result
from arcolor.media.clip import Clip
from arcolor.media.destination import choose_destination
from arcolor.media.picture import Picture, Plate, as_integers
from arcolor.media.threads import read_ahead

_POOL = 512, 512  # The pixels that stand for a whole clip.
# The pool is drawn from this many frames. Fewer could miss a part of the shot, and each has to be decoded.
_POOLED_FRAMES = 32


class _Grader:
    def __init__(
        self, inputs: Inputs, outputs: Outputs, matching: Matching, reporter: Reporter, display: Display
    ) -> None:
        self._destination, self._display = (
            choose_destination(outputs.name, outputs.codec, outputs.quality, alpha=False),
            display,
        )
        self._colours = Colours(inputs, display.largest, self._destination)
        self.clips = self._colours.clips
        clip = self.clip = self.clips["input"]
        files = [file for each in self.clips.values() for file in each.files]
        self.writer = OutputWriter(outputs, self._destination, self._colours, clip, files, reporter)
        self.compositor = arcolor.Compositor(display.ctx, method=matching.method, strength=matching.strength)
        if matching.smoothing is not None:
            self.compositor.smoothing = matching.smoothing
        self._inside = _active_area(clip, self._colours.space.headroom)
        self._dtype = self._destination.dtype(clip.first, self._colours.space)
        self._matte = _matte(self.clips["mask"], clip) if "mask" in self.clips else None

    @contextmanager
    def read(self, frames: range) -> Iterator[Iterator[dict[str, Any]]]:
        tone_map = self._colours.tone_map(self.clip)
        with read_ahead(_plates(self.clip, frames)) as pictures:
            yield ({"camera": self._display.shown(picture, tone_map), "picture": picture} for picture in pictures)

    @contextmanager
    def read_to_measure(self, frames: range) -> Iterator[Iterator[dict[str, Any]]]:
        with self.read(frames) as stream:
            yield map(self.to_measure, stream)

    def to_measure(self, inputs: dict[str, Any]) -> dict[str, Any]:
        return inputs if self._matte is None else inputs | {"occlusion": 255 - self._matte}

    def graded(self, target: Array, camera: Array, picture: Picture, match: arcolor.Match | None = None) -> Result:
        """Black bars, and what is black in the mask, are neither measured nor changed."""
        inside, matte = self._inside, self._matte
        result = self._graded(target[inside], camera[inside], picture.is_opaque(), match)
        if result.shape[:2] == camera.shape[:2] and matte is None:
            return Result(result, Plate(picture, camera))
        plate = as_integers(camera[..., : result.shape[2]], self._dtype)
        whole = np.array(plate)
        whole[inside] = result
        if matte is not None:
            kept = matte < 255
            whole[kept] = _mixed(plate[kept], whole[kept], matte[kept, None] / 255)
        return Result(whole, Plate(picture, camera))

    def graded_unless_blank(self, target: Array, camera: Array, picture: Picture) -> Result:
        """The grade fades out with the picture, and a frame on its way to black or white is not measured."""
        compositor, share = self.compositor, substance(camera[self._inside], self._colours.space.headroom)
        if share == 1 or self.clip.is_still or not picture.is_opaque():
            return self.graded(target, camera, picture)
        strength, was_locked = compositor.strength, compositor.locked
        compositor.strength, compositor.locked = strength * share, True
        result = self.graded(target, camera, picture)
        compositor.strength, compositor.locked = strength, was_locked
        return result

    def undone(self, inputs: dict[str, Any], match: arcolor.Match | None) -> Result:
        """With what the camera did to a frame taken back, if that is known."""
        self.compositor.reset()
        black = np.zeros((*inputs["camera"].shape[:2], 3), np.uint8)
        return self.graded(black, **inputs, match=match and match.inverse())._replace(match=match)

    def pooled(self, clip: Clip, size: Size) -> Array:
        return _pooled(
            partial(self._display.shown, tone_map=self._colours.tone_map(clip)),
            clip,
            size,
            self._colours.space.headroom,
            self._matte if clip is self.clip else None,
        )

    def _graded(self, target: Array, camera: Array, opaque: bool, match: arcolor.Match | None) -> Array:
        compositor, matte = self.compositor, None if self._matte is None else self._matte[self._inside]
        is_measured = match is None and not compositor.locked
        if opaque and (matte is None or not is_measured):
            return compositor.composite(target, camera, match=match, dtype=self._dtype)
        if is_measured:
            compositor.composite(target, camera, mask=matte)
        # Only what is covered was measured, but the map is for every pixel.
        was_locked, compositor.locked = compositor.locked, True
        result = compositor.composite(target, camera[..., :3], match=match, dtype=self._dtype)
        compositor.locked = was_locked
        return (
            np.dstack([result, as_integers(camera[..., 3], self._dtype)])
            if self._destination.can_hold_alpha and not opaque
            else result
        )


def grade(inputs: Inputs, outputs: Outputs, matching: Matching, reporter: Reporter, *, per_frame: bool) -> None:
    """`input` to the colours of `reference`."""
    with open_display() as display:
        grader = _Grader(inputs, outputs, matching, reporter, display)
        compositor, size, reference = grader.compositor, grader.clip.first.size, grader.clips["reference"]
        if per_frame:
            target, frames = grader.pooled(reference, size), grader.writer.with_warm_up(compositor.smoothing)
        else:
            compositor.stride = 1
            compositor.composite(grader.pooled(reference, _POOL), grader.pooled(grader.clip, _POOL))
            compositor.locked = True
            target, frames = np.zeros((*size[::-1], 3), np.uint8), grader.writer.frames
        with grader.read(frames) as stream:
            grader.writer.write(compositor, frames, (grader.graded_unless_blank(target, **each) for each in stream))


def steady(inputs: Inputs, outputs: Outputs, matching: Matching, reporter: Reporter, *, reference: int) -> None:
    """Undo what the camera's settings have done to `input` since its frame `reference`, and before it."""
    with open_display() as display:
        grader = _Grader(inputs, outputs, matching._replace(method="none"), reporter, display)
        frames = grader.writer.frames
        follower = arcolor.Compositor(display.ctx, smoothing=grader.compositor.smoothing)
        following = Following(follower, grader.read_to_measure, grader.clip, reporter)
        following.refer_to(reference, keep_smoothing=matching.smoothing is not None)
        following.prepare(frames)

        def results() -> Iterator[Result]:
            for index, each in zip(frames, stream, strict=True):
                match = following.match(index, grader.to_measure(each))
                yield grader.undone(each, match if match and match.basis == "reference" else None)

        with grader.read(frames) as stream:
            grader.writer.write(grader.compositor, frames, results())
        following.warn("they are left as they were")


def deflicker(inputs: Inputs, outputs: Outputs, matching: Matching, reporter: Reporter, *, period: int) -> None:
    """Undo those changes of `input`'s exposure and white that are faster than so many frames."""
    with open_display() as display:
        grader = _Grader(inputs, outputs, matching._replace(method="none"), reporter, display)
        frames, follower = grader.writer.frames, arcolor.Compositor(display.ctx, smoothing=0)
        flicker = find_flicker(follower, grader.read_to_measure, grader.clip, frames, period, reporter)
        with grader.read(frames) as stream:
            results = (grader.undone(each, flicker.get(index)) for index, each in zip(frames, stream, strict=True))
            grader.writer.write(grader.compositor, frames, results)
        if alone := len(frames) - len(flicker):
            reporter.tell(f"warning: {alone} frame(s) share no view with those beside them, and are left as they were.")


def _matte(mask: Clip, clip: Clip) -> Array:
    if not mask.is_still:
        raise ArgumentError(f"--mask takes one picture, for the whole clip, but {mask.path} has {mask.count} frames.")
    if mask.first.size != clip.first.size:
        raise ArgumentError("{} is {}x{}, but the clip is {}x{}.".format(mask.path, *mask.first.size, *clip.first.size))
    matte = as_integers(mask.first.matte(by_alpha=not mask.first.is_opaque()), np.uint8)
    if not matte.any():
        raise ArgumentError(f"{mask.path} is all black, which leaves nothing to grade.")
    return matte


def _mixed(first: Array, second: Array, share: Array) -> Array:
    mixed = first * (1 - share) + second * share
    return np.asarray(np.rint(mixed) if first.dtype.kind == "u" else mixed)


def _plates(clip: Clip, indices: Iterable[int]) -> Iterator[Picture]:
    """Many programs leave a plate's alpha at zero. Colours under an alpha that is zero everywhere are opaque."""
    for picture in clip.read(indices):
        unset = picture.has_alpha and not picture.pixels[..., 3].any() and picture.pixels.any()
        yield Picture(picture.pixels[..., :3]) if unset else picture


def _active_area(clip: Clip, headroom: float) -> tuple[slice, slice]:
    """Most clips show in one frame that they have none. What is transparent is no bar."""
    whole, first = (slice(None), slice(None)), clip.first.pixels
    if not clip.first.is_opaque() or (first.any() and active_area([first], headroom) == whole):
        return whole
    return active_area((picture.pixels for picture in clip.read(clip.spread(_POOLED_FRAMES))), headroom)


def _pooled(shown: Callable[[Picture], Array], clip: Clip, size: Size, headroom: float, matte: Array | None) -> Array:
    """An opaque picture of `size`, of pixels drawn from all through `clip` in proportion to their coverage."""
    wanted = size[0] * size[1]
    indices, inside = clip.spread(_POOLED_FRAMES), _active_area(clip, headroom)
    random, drawn = np.random.default_rng(0), []
    for picture in _plates(clip, indices):
        pixels = shown(picture)[inside].reshape(-1, picture.pixels.shape[2])
        shares = pixels[:, 3].astype(float) if picture.has_alpha else np.ones(len(pixels))
        coverage = np.cumsum(shares if matte is None else shares * matte[inside].ravel())
        if coverage[-1]:
            # One pixel from each of many equal stretches: as even as a grid, and blind to no pattern.
            count = math.ceil(wanted / len(indices))
            places = (np.arange(count) + random.random(count)) / count * coverage[-1]
            drawn.append(pixels[np.searchsorted(coverage[:-1], places, "right"), :3])
    if not drawn:
        raise MediaError(f"{clip.path} is wholly transparent, so it has no colours to match.")
    pool = np.concatenate([as_integers(each, drawn[0].dtype) for each in telling(drawn, headroom)])
    return np.resize(random.permutation(pool), (*size[::-1], 3))
