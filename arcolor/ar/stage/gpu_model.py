"""A virtual object on the GPU, in its present pose."""

from collections import defaultdict
from typing import Any, NamedTuple

import moderngl
import numpy as np

from arcolor.ar.stage.depth_order import DepthOrder, Run
from arcolor.ar.stage.gpu_material import GpuMaterial
from arcolor.ar.stage.material import Material
from arcolor.ar.stage.mesh import Model, Part, Shape, outline
from arcolor.ar.stage.tangents import Tangents
from arcolor.arrays import Array
from arcolor.gl.program import set_uniforms
from arcolor.gl.programs import Programs

_SRC1_COLOR = 0x88F9  # Blends by the shader's second output, so that glass can tint what is behind it.


class _Batch(NamedTuple):
    material: Material
    gpu_material: GpuMaterial
    triangles: list[Array]
    """For each span of the animation."""
    indices: moderngl.Buffer
    depth: moderngl.VertexArray


class GpuModel:
    def __init__(self, ctx: moderngl.Context, programs: Programs, model: Model) -> None:
        self._ctx, self._programs, self.model, self._seconds = ctx, programs, model, 0.0
        self._arrays: dict[tuple[moderngl.Program, int], moderngl.VertexArray] = {}
        self._span, spans = 0, [model.triangles_by_part(span) for span in range(model.span_count)]
        self._used = np.flatnonzero(np.bincount(model.triangles().ravel()))
        paint = np.vstack([np.hstack([_vertex_colours(each), each.uvs]) for each in model.parts])
        self._vertices, self._ambient = (ctx.buffer(reserve=4 * each * len(paint), dynamic=True) for each in (6, 4))
        self._visibility = ctx.buffer(np.ones(len(paint), "f4"), dynamic=True)
        self._tangents, self._tangent_buffer = Tangents(model), ctx.buffer(bytes(16 * len(paint)), dynamic=True)
        self._content = [
            (self._tangent_buffer, "4f", "tangent"),
            (self._visibility, "f", "visibility"),
            (self._vertices, "3f 3f", "position", "normal"),
            (ctx.buffer(paint.astype("f4")), "4f 4f", "colour", "uvs"),
            (self._ambient, "4f", "irradiance"),
        ]
        by_material, textures = defaultdict(list), dict[object, moderngl.Texture]()
        for number, part in enumerate(model.parts):
            by_material[part.material].append(number)
        self._batches = []
        for material, numbers in by_material.items():
            gpu_material = GpuMaterial(ctx, material, textures, model.metres or 1)
            triangles = [np.concatenate([span[each] for each in numbers]).astype("i4", order="C") for span in spans]
            indices = ctx.buffer(reserve=max(each.nbytes for each in triangles))
            indices.write(triangles[0])
            depth = self._vertex_array(programs.pair("stage/depth", *gpu_material.depth_switches), indices)
            self._batches.append(_Batch(material, gpu_material, triangles, indices, depth))
        shading = programs.get("stage/shade_vertices.vert", None, {}).linked
        self._shading = ctx.vertex_array(shading, [(self._vertices, "3f 3f", "position", "normal")])
        self.has_metal = any(batch.gpu_material.is_metal for batch in self._batches)
        self.has_glass = any(batch.material.glass for batch in self._batches)
        self._take(model.shape())
        points = model.silhouette.positions if model.silhouette else self.shape.positions[self._used]
        self.height = float(np.ptp(points[:, 2]))
        """In its first pose."""
        self._blended = [batch for batch in self._batches if batch.material.is_blended]
        self._orders = [
            DepthOrder(self.shape.positions, [batch.triangles[span] for batch in self._blended])
            for span in range(model.span_count if self._blended else 0)
        ]

    def pose(self, seconds: float) -> None:
        if self.model.animation and seconds != self._seconds:
            self._seconds = seconds
            self._take(self.model.shape(seconds))
            if (span := self.model.span(seconds)) != self._span:
                self._span = span
                for batch in self._batches:
                    batch.indices.write(batch.triangles[span])

    def light(self, ambient: Array) -> None:
        """For each vertex."""
        self._ambient.write(np.ascontiguousarray(ambient, "f4"))

    def shade_vertices(self, **uniforms: Any) -> None:
        """Find how much of a broad light each of them sees."""
        set_uniforms(self._shading.program, **uniforms)
        self._shading.transform(self._visibility, moderngl.POINTS)

    def draw(self, eye: Array, switches: tuple[str, ...], **uniforms: Any) -> None:
        """What is blended comes last, from the back to the front."""
        target = self._ctx.fbo
        for batch in self._batches:
            if not batch.material.is_blended:
                self._draw_run(batch, "stage/object", switches, moderngl.DEPTH_TEST, uniforms | {"eye": eye})
        target.depth_mask = False
        for run in self._sorted(eye):
            batch, enabled = self._blended[run.batch], moderngl.DEPTH_TEST | moderngl.BLEND
            kept = _SRC1_COLOR if batch.material.glass else moderngl.ONE_MINUS_SRC_ALPHA
            self._ctx.blend_func = moderngl.ONE, kept, moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA  # type: ignore[assignment]
            self._draw_run(batch, "stage/object", switches, enabled, uniforms | {"eye": eye}, run)
        target.depth_mask = True
        self._ctx.enable_only(moderngl.NOTHING)

    def draw_absorbed(self, **uniforms: Any) -> None:
        """The share of the light from behind that all of its surfaces together stop."""
        self._ctx.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_COLOR
        for batch in self._batches:
            self._draw_run(batch, "stage/glass", (), moderngl.BLEND, uniforms)
        self._ctx.enable_only(moderngl.NOTHING)

    def draw_deviation(self, **uniforms: Any) -> None:
        """How far its glass shifts and scatters what is behind."""
        self._ctx.blend_func = moderngl.ONE, moderngl.ONE
        for batch in self._batches:
            if batch.material.glass:
                self._draw_run(batch, "stage/glass", ("DEVIATION",), moderngl.BLEND, uniforms)
        self._ctx.enable_only(moderngl.NOTHING)

    def draw_depth(self, **uniforms: Any) -> None:
        self._ctx.enable_only(moderngl.DEPTH_TEST)
        for batch in self._batches:
            set_uniforms(batch.depth.program, **uniforms, **batch.gpu_material.uniforms)
            batch.depth.render(vertices=batch.triangles[self._span].size)
        self._ctx.enable_only(moderngl.NOTHING)

    def _sorted(self, eye: Array) -> list[Run]:
        if not self._blended:
            return []
        triangles, runs = self._orders[self._span].seen_from(eye, self.shape.positions)
        for batch, ordered in zip(self._blended, triangles, strict=True):
            batch.indices.write(ordered)
        return runs

    def _draw_run(
        self,
        batch: _Batch,
        shaders: str,
        switches: tuple[str, ...],
        enabled: int,
        uniforms: dict[str, Any],
        run: Run | None = None,
    ) -> None:
        """With no run, the whole batch."""
        program = self._programs.pair(shaders, *batch.gpu_material.switches, *switches)
        set_uniforms(program, **uniforms, **batch.gpu_material.uniforms)
        self._ctx.front_face = "cw"  # Rows run downwards.
        self._ctx.enable_only(enabled | (0 if batch.material.two_sided else moderngl.CULL_FACE))
        first, length = run[1:] if run else (0, len(batch.triangles[self._span]))
        self._vertex_array(program, batch.indices).render(vertices=3 * length, first=3 * first)

    def _vertex_array(self, program: moderngl.Program, indices: moderngl.Buffer) -> moderngl.VertexArray:
        if (key := (program, id(indices))) not in self._arrays:
            self._arrays[key] = self._ctx.vertex_array(program, self._content, indices, skip_errors=True)
        return self._arrays[key]

    def _take(self, shape: Shape) -> None:
        self.shape = shape
        self._vertices.write(np.ascontiguousarray(np.hstack(shape), "f4"))
        if self._tangents.are_given:
            self._tangent_buffer.write(np.ascontiguousarray(self._tangents.of(shape), "f4"))
        # With each coordinate in one run of memory, the reductions below are several times faster.
        original = [self.model.silhouette.positions] if self.model.silhouette else []
        points = np.asfortranarray(np.vstack([shape.positions.take(self._used, axis=0), *original]))
        low, high = points.min(axis=0), points.max(axis=0)
        self.outline = outline(points) if (high > low).any() else points[:1]
        """Points whose convex hull holds it."""
        middle = (low + high) / 2
        self.bounds = *middle.tolist(), 1.05 * float(np.sqrt(np.square(points - middle).sum(axis=1).max())) + 0.01
        """The centre and radius of a sphere that holds it."""


def _vertex_colours(part: Part) -> Array:
    """Where the original's are in a map, the vertices' own serve only for the light that bounces off them."""
    given = np.ones_like(part.colours) if "original_colour" in part.material.maps else part.colours
    return given * part.material.colour
