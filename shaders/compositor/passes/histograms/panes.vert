// A quad for each pane, side by side, over just the rows that this frame's samples fill.
#include "compositor/passes/histograms/layout.glsl"
#include "gl/quad.glsl"
#include "compositor/frames/samples.glsl"

uniform ivec2 rows;  // The target has x, and takes y more for each `batch` samples. With no batch, all are filled.
uniform int batch;

flat out int pane;
flat out ivec3 numbers;
flat out ivec4 region;

void main() {
    pane = quad_index();
    Numbering numbering = number_samples(pane == 1);
    numbers = ivec3(numbering.count, numbering.columns, numbering.period);
    region = numbering.region;
    float filled = batch == 0 ? 1.0 : float(rows.y * how_many(numbering.count, batch)) / float(rows.x);
    gl_Position = vec4(vec2(quad_corner()) * vec2(1.0, 2.0 * filled) + vec2(pane - 1, -1), 0.0, 1.0);
}
