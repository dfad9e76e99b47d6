"""The last pass: maps the render's colours and composites them, into a framebuffer or an array."""

import math
from typing import Self

import numpy as np

from arcolor.artefacts import Artefacts
from arcolor.gl.objects import Array, HostTarget, Rect, Target, Texture
from arcolor.stages.blur import blur, reach
from arcolor.stages.buffers import Buffer
from arcolor.stages.frame import PACK, in_pixels, in_texels, pack, unpack
from arcolor.stages.grain import measure_grain
from arcolor.stages.solver import ColourMap
from arcolor.stages.survey import Survey
from arcolor.stages.tiles import tile_grid

_FLAWLESS = {"GRAIN": 0, "VIGNETTE": 0, "LENS": 0}
_SET_GRAIN, _MEASURED_GRAIN = 1, 2  # As in shaders/composite.vert.


class Output:
    def __init__(self, survey: Survey, colour_map: ColourMap | None, strength: float) -> None:
        self._survey, self._frame, self._device = survey, survey.frame, survey.frame.device
        mapping = colour_map.defines if colour_map else {"COEFFICIENTS": 0, "FIELD": 0}
        self._defines = {**self._frame.defines, **mapping, **_FLAWLESS, "LAYER": False, "STRAIGHT": False}
        self._uniforms = {"strength": strength, **(colour_map.uniforms if colour_map else {})}

    def add(self, artefacts: Artefacts, frame_number: int) -> None:
        if artefacts.softness or artefacts.aberration:
            self._uniforms |= {"picture": self._plain_picture(artefacts), "aberration": artefacts.aberration}
            self._defines["LENS"] = True
        if artefacts.vignette:
            self._uniforms["vignette"], self._defines["VIGNETTE"] = artefacts.vignette, True
        if artefacts.grain == "auto":
            self._uniforms["measured_grain"], self._defines["GRAIN"] = measure_grain(self._frame), _MEASURED_GRAIN
        elif artefacts.grain:
            self._uniforms["grain"], self._defines["GRAIN"] = artefacts.grain, _SET_GRAIN
        self._uniforms["seed"] = (artefacts.seed + frame_number) % 2**32

    def as_layer(self) -> Self:
        """Make the result not the picture, but what to lay over the camera to get it."""
        self._defines["LAYER"] = True
        return self

    def draw(self, target: HostTarget) -> None:
        if min(target.viewport[2:]) <= 0:
            return
        if target.viewport[2:] == self._frame.size:
            self._draw(target)
            return
        full_size = self._device.target("unscaled output", self._frame.size, dtype="f2")
        self._draw(full_size)
        self._device.run("scale.frag", target, image=Texture(full_size.texture.name, linear=True))

    def read(self) -> Array:
        if self._survey.bounds and not self._defines["LAYER"]:
            return self._patch_camera(self._survey.bounds.touched)
        target = self._device.target("output", self._frame.size, dtype="f1")
        self._defines["STRAIGHT"] = True
        self._draw(target)
        result = np.empty((*self._frame.size[::-1], 4 if self._defines["LAYER"] else 3), np.uint8)
        self._device.download(target, result)
        return result

    def _plain_picture(self, artefacts: Artefacts) -> Texture:
        """The composite so far, blurred, wherever the lens may look."""
        region, bounds = self._frame.whole, self._survey.bounds
        if bounds:
            margin = reach(artefacts.softness) + math.ceil(abs(artefacts.aberration)) + 1
            region = bounds.touched.grown(margin, self._frame.size)
        picture = self._device.target("plain picture", self._frame.size, dtype="f2")
        self._shade(picture, region)
        if artefacts.softness:
            blur(self._device, picture, "plain picture", max(artefacts.softness, 0.01), area=region)
        return Texture(picture.texture.name, linear=True)

    def _patch_camera(self, touched: Rect) -> Array:
        """Upload, shade and read back only what the virtual objects touch. The rest is the camera's array."""
        camera = self._frame.buffers["camera"]
        if not touched.width:
            return _copy_as_rgb(camera)
        texels = in_texels(touched)
        region = in_pixels(texels)
        target = self._device.target("packed output", in_texels(self._frame.whole)[2:], dtype="u4")
        self._shade(target, region, packed=True)
        self._device.gl.Flush()  # The GPU works while we copy.
        result = _copy_as_rgb(camera)
        words = pack(result, texels)
        self._device.download(target, words, texels[:2])
        if result.shape[1] % PACK:  # Then the words are a copy.
            patch = result[region.slices]
            patch[...] = unpack(words)[:, : patch.shape[1]]
        return result

    def _draw(self, target: Target | HostTarget) -> None:
        """The background everywhere, and then the real work only where the virtual objects are."""
        if not self._defines["COEFFICIENTS"]:  # With no map, finding them would take longer.
            self._shade(target, self._frame.whole)
            return
        if self._defines["LAYER"]:
            self._device.run("clear.frag", target)
        else:
            self._device.run("camera.frag", target, self._frame.defines, **self._frame.upload(roles=["camera"]))
        self._shade(target, self._survey.bounds.touched if self._survey.bounds else None)

    def _shade(self, target: Target | HostTarget, region: Rect | None, packed: bool = False) -> None:
        """Over `region`, or with None over the touched tiles."""
        (columns, rows), (width, height) = tile_grid(self._frame), self._frame.size
        self._device.run(
            "composite.frag",
            target,
            self._defines | {"BY_TILE": region is None, "PACKED_OUTPUT": packed},
            vertex_shader="composite.vert",
            quads=columns * rows if region is None or self._defines["FIELD"] else 1,
            region=region,
            tiles=None if region else self._survey.tiles.counts,
            extent=(width + -width % PACK if packed else width, height),
            **self._frame.upload(region),
            **self._uniforms,
        )


def _copy_as_rgb(camera: Buffer) -> Array:
    if camera.channels == 3 and not camera.bgr:
        return camera.array.copy()
    result = np.empty((*camera.size[::-1], 3), np.uint8)
    for channel in range(3):  # Several times faster than one assignment with a short inner loop.
        result[..., channel] = camera.array[..., 2 - channel if camera.bgr else channel]
    return result
