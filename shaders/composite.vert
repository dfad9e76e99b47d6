// Covers what the virtual objects touch: one rectangle if the CPU knows it, else one quad for each touched tile.
#include "include/quad.glsl"
#include "include/tiles.glsl"

uniform vec4 region;  // x, y, width and height, in pixels.
uniform vec2 extent;  // The pixels that the viewport spans.
uniform float strength;
#if COEFFICIENTS
layout(std140) uniform coefficients {
    vec4 solved[COEFFICIENTS];
};
#endif

noperspective out vec2 position;  // In texels of the output.
// Whatever is constant is read once a vertex rather than once a pixel.
flat out float amount;
#if COEFFICIENTS
flat out vec4 k[COEFFICIENTS];
#endif

vec4 rectangle() {
    if (BY_TILE == 0) return region;
    int columns = (frame_size.x + TILE - 1) / TILE;
    ivec2 tile = ivec2(quad_index() % columns, quad_index() / columns);
    return vec4(tile * TILE, is_touched(tile) ? tile_size(tile) : ivec2(0));
}

void main() {
    vec4 area = rectangle();
    vec2 corner = area.xy + vec2(quad_corner()) * area.zw;
    gl_Position = vec4(corner / extent * 2.0 - 1.0, 0.0, 1.0);
    position = corner / vec2(PACKED_OUTPUT == 1 ? 4.0 : 1.0, 1.0);
    amount = strength;
#if COEFFICIENTS
    k = solved;
#endif
}
