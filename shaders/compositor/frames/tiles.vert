// A quad for each tile that the source covers or the virtual objects touch.
#include "gl/quad.glsl"
#include "compositor/frames/tiles.glsl"

void main() {
    ivec2 tile = nth_tile(quad_index());
    ivec2 corner = (tile + quad_corner() * int(is_covered(tile) || is_touched(tile))) * TILE;
    gl_Position = vec4(vec2(corner) / vec2(frame_size) * 2.0 - 1.0, 0.0, 1.0);
}
