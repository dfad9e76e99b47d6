"""The inputs of `composite` and `compare`, paired frame by frame."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

import arcolor
from arcolor.errors import ArgumentError
from arcolor.jobs.arguments import Inputs, Matching, Reporter
from arcolor.jobs.colours import MATTES, Colours
from arcolor.jobs.display import PLAIN, Display, as_input
from arcolor.media.clip import Clip
from arcolor.media.destination import Destination
from arcolor.media.pairing import ABSENT, Pairing, pair
from arcolor.media.picture import Picture, Plate
from arcolor.media.stills.exr import shadow_catcher
from arcolor.media.threads import read_ahead

_RENDERS = "rendered", "real"
_PASSES = "real", "mask", "shadow"  # They mean nothing without the render.
_UNTURNED = "It fits the camera's clip only before that is rotated upright. Track and render the upright picture."


class Shot:
    def __init__(
        self, inputs: Inputs, display: Display, matching: Matching, destination: Destination | None = None
    ) -> None:
        self._display, self._premultiplied = display, inputs.premultiplied
        self._starts = dict(inputs.starts)
        self.colours = colours = Colours(inputs, display.largest, destination)
        self.clips = dict(colours.clips)
        camera, rendered = self.clips["camera"], self.clips["rendered"]
        catcher = rendered.first.linear and shadow_catcher(rendered.files[0], inputs.layers.get("rendered"))
        if catcher and "shadow" not in self.clips:
            self.clips["shadow"] = colours.open("shadow", rendered.path, catcher)
            self.clips["shadow"].timing = rendered.timing
            if "rendered" in self._starts:
                self._starts["shadow"] = self._starts["rendered"]
        self.size = camera.first.size
        self.lead = next((clip for clip in self.clips.values() if not clip.is_still), camera)
        """The clip that sets the length and the timing."""
        self.files = [file for clip in self.clips.values() for file in clip.files]

        renders = [self.clips[role] for role in _RENDERS if role in self.clips]
        self.tone_map, self._camera_tone_map = matching.tone_map(colours.tone_map(*renders)), colours.tone_map(camera)
        if self.tone_map and self.tone_map.curve != PLAIN.curve and (inputs.view or colours.space.headroom > 1):
            reason = "--view has mapped them" if inputs.view else "the output is HDR, and keeps their highlights"
            raise ArgumentError(f"--tone-map cannot apply to the renders: {reason}. --exposure can.")
        self.blending = matching.blending or ("linear" if any(clip.first.linear for clip in renders) else "srgb")
        self._by_alpha = {role for role in MATTES if role in self.clips and not self.clips[role].first.is_opaque()}
        if inputs.at and inputs.resize:
            raise ArgumentError("--at places a render at its own size, so it cannot go with --resize.")
        self._at, placed = inputs.at, ("rendered", *_PASSES) if inputs.at else ()
        self._sizes = {
            role: rendered.first.size
            for role in placed
            if role in self.clips and self.clips[role].first.size == rendered.first.size
        }
        for role, clip in self.clips.items():
            if clip.first.size != self._sizes.get(role, self.size) and not inputs.resize:
                sizes = "{}x{} but the camera is {}x{}".format(*clip.first.size, *self.size)
                remedy = _UNTURNED if self._is_unturned(clip) else "Pass --resize to scale it, or --at to place it."
                raise ArgumentError(f"{clip.path} is {sizes}. {remedy}")
        self._hides_all = not inputs.at and not rendered.first.has_alpha and not self.clips.keys() & {"real", "mask"}

    def compositor(self, matching: Matching) -> arcolor.Compositor:
        """With no artefacts yet."""
        made = arcolor.Compositor(
            self._display.ctx, method=matching.method, strength=matching.strength, tone_map=self.tone_map
        )
        made.blending = self.blending
        made.smoothing = made.smoothing if matching.smoothing is None else matching.smoothing
        return made

    def warn(self, frames: range, reporter: Reporter) -> None:
        tell = reporter.tell
        if self._hides_all:
            tell(f"warning: {self.clips['rendered'].path} has no alpha, so it hides the whole camera. Pass --mask.")
        for role, clip in {clip.path: (role, clip) for role, clip in self.clips.items()}.values():
            if message := self._pair(role, frames).message:
                tell(message)
            if self._is_unturned(clip):
                tell(f"warning: {clip.path} is stretched. {_UNTURNED}")

    @contextmanager
    def inputs(self, frames: range, roles: Collection[str] | None = None) -> Iterator[Iterator[dict[str, Any]]]:
        """For each of `frames`, the arguments of `Compositor.composite`: all, or those of `roles`."""
        with self.with_plates(frames, roles) as stream:
            yield (arguments for arguments, _ in stream)

    @contextmanager
    def with_plates(
        self, frames: range, roles: Collection[str] | None = None
    ) -> Iterator[Iterator[tuple[dict[str, Any], Plate]]]:
        read = [role for role in self.clips if roles is None or role in roles]
        with ExitStack() as stack:
            streams = [stack.enter_context(read_ahead(self._read(role, frames))) for role in read]
            yield (self._finish(dict(zip(read, each, strict=True))) for each in zip(*streams, strict=True))

    def _is_unturned(self, clip: Clip) -> bool:
        return self.clips["camera"].is_turned and self.size != clip.first.size == self.size[::-1]

    def _pair(self, role: str, frames: range) -> Pairing:
        return pair(self.clips[role], self.lead, frames.stop, self._starts.get(role))

    def _read(self, role: str, frames: range) -> Iterator[Picture]:
        clip, indices = self.clips[role], self._pair(role, frames).frames
        if role in _PASSES:
            indices = np.where(self._pair("rendered", frames).frames == ABSENT, ABSENT, indices)
        indices = indices[frames.start :]
        pictures, last, prepared = clip.read(indices[indices != ABSENT].tolist()), None, clip.first
        transparent = Picture(np.zeros((*self._sizes.get(role, self.size)[::-1], 4), clip.first.pixels.dtype))
        for index in indices:
            picture = transparent if index == ABSENT else next(pictures)
            if picture is not last:
                last, prepared = picture, self._prepare(role, picture)
            yield prepared

    def _prepare(self, role: str, picture: Picture) -> Picture:
        if role == "shadow":
            factors = picture.linearised().pixels  # Where it is transparent, as outside a data window, there is none.
            coverage = factors[..., 3:] if picture.has_alpha else 1
            picture = Picture(factors[..., :3] * (1 if picture.premultiplied else coverage) + (1 - coverage))
        elif role in MATTES:
            by_alpha = role in self._by_alpha or not picture.is_opaque()
            picture = Picture(picture.matte(by_alpha)[..., None])
        elif role == "camera":
            return Picture(picture.pixels[..., :3], stored=picture.stored)
        else:
            picture = picture._replace(premultiplied=picture.premultiplied or self._premultiplied)
            picture = picture.linearised() if self.tone_map else picture
        size = self._sizes.get(role, self.size)
        return picture if picture.size == size else picture.resized(size)

    def _finish(self, pictures: Mapping[str, Picture]) -> tuple[dict[str, Any], Plate]:
        camera = self._display.shown(pictures["camera"], self._camera_tone_map)
        arguments: dict[str, Any] = {role: as_input(picture) for role, picture in pictures.items()} | {"camera": camera}
        return arguments | ({"at": self._at} if self._at else {}), Plate(pictures["camera"], camera)
