// For each tile, how many pixels the source covers and how many the virtual objects affect.
#include "include/frame.glsl"
#include "include/tiles.glsl"

layout(location = 0) out vec4 counts;
// If the source covers any of the tile: how far that reaches from the frame's right, top, left and bottom edges.
layout(location = 1) out vec4 reach;

void main() {
    ivec2 tile = ivec2(gl_FragCoord.xy), size = tile_size(tile);
    vec2 sum = vec2(0.0);
    for (int y = 0; y < size.y; y++) {
        for (int x = 0; x < size.x; x++) {
            Layers at = layers_at(address(tile * TILE + ivec2(x, y)));
            sum += vec2((DIFFERENTIAL ? at.real.a : at.rendered.a) > 0.0, is_affected(at));
        }
    }
    counts = vec4(sum, 0.0, 0.0);
    reach = sum.x > 0.0 ? vec4(frame_size - tile * TILE, tile * TILE + size) : vec4(0.0);
}
