"""A virtual object on the GPU."""

from typing import Any, NamedTuple

import moderngl
import numpy as np

from arcolor.media.picture import Array
from arcolor.scene.mesh import Part, discs, openness, outline
from arcolor.scene.programs import Programs, set_uniforms

_POINT_LIGHTS, _OCCLUDERS = 512, 1024


class _Batch(NamedTuple):
    shaded: moderngl.VertexArray
    depth: moderngl.VertexArray
    texture: moderngl.Texture | None
    closed: bool


class Prop:
    def __init__(self, ctx: moderngl.Context, programs: Programs, parts: list[Part]) -> None:
        self._ctx = ctx
        points = np.concatenate([part.positions for part in parts])
        self.radius, self.height = float(np.hypot(*points[:, :2].T).max()), float(points[:, 2].max())
        self.outline = outline(points)
        lights = ctx.buffer(discs(parts, _POINT_LIGHTS))
        self._lights = ctx.vertex_array(programs["scene/bounce"], [(lights, "4f 3f 3f/i", "disc", "normal", "albedo")])
        surface = discs(parts, _OCCLUDERS)
        self._batches = [self._upload(programs, part, openness(part, surface)) for part in parts]

    def draw(self, **uniforms: Any) -> None:
        for program in {batch.shaded.program for batch in self._batches}:
            set_uniforms(program, **uniforms, paint=0)
        self._ctx.front_face = "cw"  # Rows run downwards.
        for batch in self._batches:
            if batch.texture:
                batch.texture.use(0)
            self._ctx.enable_only(moderngl.DEPTH_TEST | moderngl.CULL_FACE * batch.closed)
            batch.shaded.render()
        self._ctx.enable_only(moderngl.NOTHING)

    def draw_depth(self, **uniforms: Any) -> None:
        set_uniforms(self._batches[0].depth.program, **uniforms)
        self._ctx.enable_only(moderngl.DEPTH_TEST)
        for batch in self._batches:
            batch.depth.render()
        self._ctx.enable_only(moderngl.NOTHING)

    def draw_point_lights(self, **uniforms: Any) -> None:
        set_uniforms(self._lights.program, **uniforms)
        self._ctx.enable_only(moderngl.BLEND)
        self._ctx.blend_func = moderngl.ONE, moderngl.ONE
        self._lights.render(moderngl.TRIANGLE_STRIP, vertices=4, instances=_POINT_LIGHTS)
        self._ctx.enable_only(moderngl.NOTHING)

    def _upload(self, programs: Programs, part: Part, open_share: Array) -> _Batch:
        ctx, texture = self._ctx, None
        if part.texture is not None:
            texture = ctx.texture(part.texture.shape[1::-1], 4, np.ascontiguousarray(part.texture))
            texture.build_mipmaps()
        rows = np.column_stack([part.positions, part.normals, part.colours, open_share, part.uv])
        vertices, indices = ctx.buffer(rows.astype("f4", order="C")), ctx.buffer(part.triangles.astype("i4", order="C"))
        names = "position", "normal", "colour_and_openness"
        layout = ("3f 3f 4f 2f", *names, "texture_place") if texture else ("3f 3f 4f 8x", *names)
        shaded = ctx.vertex_array(
            programs["scene/textured" if texture else "scene/object"], [(vertices, *layout)], indices
        )
        depth = ctx.vertex_array(programs["scene/depth"], [(vertices, "3f 36x", "position")], indices)
        return _Batch(shaded, depth, texture, part.closed)
