"""The last pass: maps the render's colours and composites them."""

import math
from typing import Any

from arcolor.arrays import Size
from arcolor.compositor.artefacts import Artefacts
from arcolor.compositor.frames.frame import Frame, Region
from arcolor.compositor.frames.tiles import TILE
from arcolor.compositor.passes.blur import blur, reach
from arcolor.compositor.passes.grain import measure_grain
from arcolor.compositor.passes.solve import ColourMap
from arcolor.gl.commands import Commands
from arcolor.gl.objects import HostTarget, Target, Texture, Variable
from arcolor.gl.source import Defines

_PLAIN: Defines = {"GRAIN": 0, "VIGNETTE": 0, "LENS": 0, "LAYER": 0, "STRAIGHT": 0, "COEFFICIENTS": 0, "FIELD": 0}
_TEXELS: Defines = {"OUTPUT": "compositor/frames/output/texels.glsl"}
_SET_GRAIN, _MEASURED_GRAIN = 1, 2  # As in shaders/compositor/passes/composite/composite.vert.


class CompositePass:
    """A `Painter`."""

    def __init__(self, frame: Frame, colour_map: ColourMap | None, strength: float) -> None:
        self._frame, self._device, self.channels = frame, frame.device, 3
        self._defines = {**_PLAIN, **(colour_map.defines if colour_map else {}), "FULL_STRENGTH": strength == 1}
        self._uniforms: dict[str, Any] = {"strength": strength, **(colour_map.uniforms if colour_map else {})}
        side = TILE if self._defines["FIELD"] else _one_quad(frame.size)  # A field is interpolated across a quad.
        self._quad = side, side

    def add_artefacts(self, commands: Commands, artefacts: Artefacts, seed: Variable) -> None:
        if artefacts.softness or artefacts.aberration:
            self._uniforms |= {"picture": self._lens_picture(commands, artefacts), "aberration": artefacts.aberration}
            self._defines["LENS"] = True
        if artefacts.vignette:
            self._uniforms["vignette"], self._defines["VIGNETTE"] = artefacts.vignette, True
        if artefacts.grain == "auto":
            self._uniforms["measured_grain"] = measure_grain(commands, self._frame)
            self._defines["GRAIN"] = _MEASURED_GRAIN
        elif artefacts.grain:
            self._uniforms["grain"], self._defines["GRAIN"] = artefacts.grain, _SET_GRAIN
        self._uniforms["seed"] = seed

    def as_layer(self, *, straight: bool) -> None:
        """Make the result not the picture, but what to lay over the camera to get it."""
        self.channels, self._defines["LAYER"], self._defines["STRAIGHT"] = 4, True, straight

    def paint(self, commands: Commands, target: Target | HostTarget, *, is_boxed: bool = False) -> None:
        """The background everywhere, and then the real work only where the virtual objects are."""
        frame = self._frame
        # With no map, finding the objects would take longer than it saves.
        region = frame.affected(commands, self._quad) if self._defines["COEFFICIENTS"] else None
        if not region:
            region = frame.everywhere(commands, self._quad, is_boxed=is_boxed)
        else:
            self._paint_background(commands, target, is_boxed)
        self._shade(commands, target, region, _TEXELS, frame.size)

    def paint_scaled(self, commands: Commands, target: HostTarget) -> None:
        full_size = self._device.target("unscaled output", self._frame.size, dtype="f2")
        self.paint(commands, full_size)
        commands.draw("gl/scale.frag", target, {}, {"image": Texture(full_size.texture.name, linear=True)})

    def paint_objects(self, commands: Commands, target: Target, output: Defines, extent: Size) -> None:
        region = self._frame.affected(commands, self._quad) or self._frame.everywhere(commands, self._quad)
        self._shade(commands, target, region, output, extent)

    def _paint_background(self, commands: Commands, target: Target | HostTarget, is_boxed: bool) -> None:
        frame = self._frame
        region = frame.everywhere(commands, (_one_quad(frame.size),) * 2, ["camera"], is_boxed=is_boxed)
        commands.draw(
            "gl/clear.frag" if self._defines["LAYER"] else "compositor/passes/composite/camera.frag",
            target,
            {**region.defines, **_PLAIN},
            {**region.uniforms, "extent": frame.size},
            vertex_shader="compositor/passes/composite/composite.vert",
        )

    def _lens_picture(self, commands: Commands, artefacts: Artefacts) -> Texture:
        """The composite so far, blurred, wherever the lens may look."""
        margin = reach(artefacts.softness) + math.ceil(abs(artefacts.aberration)) + 1
        region, area = self._frame.surroundings(commands, margin, self._quad)
        picture = self._device.target("lens picture", self._frame.size, dtype="f2")
        self._shade(commands, picture, region, _TEXELS, self._frame.size)
        if artefacts.softness:
            blur(commands, picture, "lens picture", max(artefacts.softness, 0.01), area=area)
        return Texture(picture.texture.name, linear=True)

    def _shade(
        self, commands: Commands, target: Target | HostTarget, region: Region, output: Defines, extent: Size
    ) -> None:
        commands.draw(
            "compositor/passes/composite/transfer_and_composite.frag",
            target,
            {**region.defines, **self._defines, **output},
            {**region.uniforms, **self._uniforms, "extent": extent},
            vertex_shader="compositor/passes/composite/composite.vert",
            quads=region.quads,
        )


def _one_quad(size: Size) -> int:
    """Returns a side for which one quad covers the frame."""
    return 2 * max(size) + TILE
