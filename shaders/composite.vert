// Covers what the virtual objects touch: one rectangle if the CPU knows it, else one quad for each touched tile.
#include "include/quad.glsl"
#include "include/tiles.glsl"
#if FIELD
#include "include/field.glsl"
#endif

uniform ivec4 region;  // x, y, width and height, in pixels.
uniform vec2 extent;   // The pixels that the viewport spans.
uniform float strength;

noperspective out vec2 position;  // In texels of the output.
// Whatever is constant is read once a vertex rather than once a pixel.
flat out float amount;

#if COEFFICIENTS
layout(std140) uniform coefficients {
    vec4 solved[COEFFICIENTS];
#if FIELD
    vec4 nodes[FIELD];
#endif
};
flat out vec4 k[COEFFICIENTS];
#endif

#if FIELD
noperspective out vec3 gain;  // The field is smooth enough to be interpolated across a tile.
#endif

#if GRAIN
uniform float grain;
uniform sampler2D measured_grain;
flat out vec3 deviations;
#endif

ivec4 rectangle() {
    if (BY_TILE == 0 && FIELD == 0) return region;
    ivec2 tile = nth_tile(quad_index()), corner = tile * TILE;
    if (BY_TILE == 1) return ivec4(corner, ivec2(is_touched(tile) ? TILE : 0));
    ivec2 first = max(corner, region.xy);
    return ivec4(first, max(min(corner + TILE, region.xy + region.zw) - first, 0));
}

void main() {
    ivec4 area = rectangle();
    vec2 corner = vec2(area.xy + quad_corner() * area.zw);
    gl_Position = vec4(corner / extent * 2.0 - 1.0, 0.0, 1.0);
    position = corner / vec2(PACKED_OUTPUT == 1 ? 4.0 : 1.0, 1.0);
    amount = strength;
#if COEFFICIENTS
    k = solved;
#endif
#if GRAIN == 1
    deviations = vec3(grain);
#elif GRAIN == 2
    vec4 measured = texelFetch(measured_grain, ivec2(0), 0);
    deviations = sqrt(measured.xyz / max(measured.w, 1e-30));
#endif
#if FIELD
    gain = field_at(nodes, corner / vec2(frame_size));
#endif
}
