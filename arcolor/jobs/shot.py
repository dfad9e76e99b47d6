"""The inputs of `composite` and `compare`, paired frame by frame."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

import arcolor
from arcolor.errors import ArgumentError
from arcolor.jobs.display import Display, as_input, display_transform
from arcolor.jobs.orders import Inputs, Listener, Look
from arcolor.media.clip import Clip, Timing
from arcolor.media.exr import shadow_catcher
from arcolor.media.opening import open_clip
from arcolor.media.picture import Picture, Reading
from arcolor.media.primaries import Primaries
from arcolor.media.threads import read_ahead

_RENDERS, _MATTES = ("rendered", "real"), ("mask", "occlusion")


def open_clips(inputs: Inputs, largest: int, *, for_video: bool) -> dict[str, Clip]:
    """The first is the plate. For a video, which can say so, all are in the plate's primaries; else in Rec. 709's."""
    clips: dict[str, Clip] = {}
    primaries: Primaries | None = () if for_video else None
    for role, path in inputs.paths.items():
        colours = role not in (*_MATTES, "shadow")
        clips[role] = open_clip(
            path, Reading(largest, inputs.layers.get(role), role in _MATTES, primaries if colours else None)
        )
        primaries = clips[role].primaries if primaries == () else primaries
    if rate := inputs.rate:
        if all(clip.timing or clip.is_still for clip in clips.values()) and any(c.timing for c in clips.values()):
            raise ArgumentError("--fps is for sequences. A video keeps its own timing.")
        for clip in clips.values():
            clip.timing = clip.timing or (None if clip.is_still else Timing.steady(clip.count, rate))
    return clips


class Shot:
    def __init__(self, inputs: Inputs, display: Display, look: Look, *, for_video: bool = False) -> None:
        self._display, self._premultiplied = display, inputs.premultiplied
        self.clips = open_clips(inputs, display.largest, for_video=for_video)
        camera, rendered = self.clips["camera"], self.clips["rendered"]
        catcher = rendered.first.linear and shadow_catcher(rendered.files[0], inputs.layers.get("rendered"))
        if catcher and "shadow" not in self.clips:
            self.clips["shadow"] = open_clip(rendered.path, Reading(display.largest, catcher))
            self.clips["shadow"].timing = rendered.timing
        self.size = camera.first.size
        self.lead = next((clip for clip in self.clips.values() if not clip.is_still), camera)
        """The clip that sets the length and the timing."""
        self.files = [file for clip in self.clips.values() for file in clip.files]

        renders = [self.clips[role] for role in _RENDERS if role in self.clips]
        usual = display_transform([clip.first for clip in renders], all(clip.is_still for clip in renders))
        self.tone_map = look.tone_map(usual)
        self._camera_tone_map = display_transform([camera.first], camera.is_still)
        self.blending = look.blending or ("linear" if any(clip.first.linear for clip in renders) else "srgb")
        self._by_alpha = {role for role in _MATTES if role in self.clips and not self.clips[role].first.is_opaque()}
        for clip in self.clips.values():
            if clip.first.size != self.size and not inputs.resize:
                sizes = "{}x{} but the camera is {}x{}".format(*clip.first.size, *self.size)
                raise ArgumentError(f"{clip.path} is {sizes}. Pass --resize to scale it.")
        self._hides_all = not rendered.first.has_alpha and not self.clips.keys() & {"real", "mask"}

    def compositor(self, look: Look) -> arcolor.Compositor:
        """With no artefacts yet."""
        made = arcolor.Compositor(self._display.ctx, method=look.method, strength=look.strength, tone_map=self.tone_map)
        made.blending = self.blending
        made.smoothing = made.smoothing if look.smoothing is None else look.smoothing
        return made

    def warn(self, frames: range, listener: Listener) -> None:
        tell = listener.tell
        if self._hides_all:
            tell(f"warning: {self.clips['rendered'].path} has no alpha, so it hides the whole camera. Pass --mask.")
        for clip in {clip.path: clip for clip in self.clips.values()}.values():
            if short := np.count_nonzero(clip.paired_with(self.lead, frames) == clip.count):
                tell(f"warning: {clip.path} ends {short} frame(s) before {self.lead.path}, so its last is held.")

    @contextmanager
    def inputs(self, frames: range, roles: Collection[str] | None = None) -> Iterator[Iterator[dict[str, Any]]]:
        """For each of `frames`, the arguments of `Compositor.composite`: all, or those of `roles`."""
        read = [role for role in self.clips if roles is None or role in roles]
        with ExitStack() as stack:
            streams = [stack.enter_context(read_ahead(self._read(role, frames))) for role in read]
            yield (self._finish(dict(zip(read, each, strict=True))) for each in zip(*streams, strict=True))

    def _read(self, role: str, frames: range) -> Iterator[Picture]:
        clip, last, prepared = self.clips[role], None, self.clips[role].first
        for picture in clip.read(map(int, np.minimum(clip.paired_with(self.lead, frames), clip.count - 1))):
            if picture is not last:
                last, prepared = picture, self._prepare(role, picture)
            yield prepared

    def _prepare(self, role: str, picture: Picture) -> Picture:
        if role == "shadow":
            factors = picture.linearised().pixels  # Where it is transparent, as outside a data window, there is none.
            coverage = factors[..., 3:] if picture.has_alpha else 1
            picture = Picture(factors[..., :3] * (1 if picture.premultiplied else coverage) + (1 - coverage))
        elif role in _MATTES:
            by_alpha = role in self._by_alpha or not picture.is_opaque()
            picture = Picture(picture.matte(by_alpha)[..., None])
        elif role == "camera":
            return Picture(picture.pixels[..., :3])
        else:
            picture = picture._replace(premultiplied=picture.premultiplied or self._premultiplied)
            picture = picture.linearised() if self.tone_map else picture
        return picture if picture.size == self.size else picture.resized(self.size)

    def _finish(self, pictures: Mapping[str, Picture]) -> dict[str, Any]:
        camera = self._display.shown(pictures["camera"], self._camera_tone_map)
        return {role: as_input(picture) for role, picture in pictures.items()} | {"camera": camera}
