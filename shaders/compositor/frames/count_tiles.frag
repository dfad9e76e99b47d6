// Adds up each tile's cells, from count_pixels.frag.
#include "compositor/frames/tiles.glsl"

const ivec2 CELL = ivec2(CELL_WIDTH, CELL_HEIGHT);

uniform sampler2D cells;

layout(location = 0) out vec4 counts;
// If the source covers any of the tile: how far that reaches from the frame's right, top, left and bottom edges.
layout(location = 1) out vec4 reach;

void main() {
    ivec2 tile = ivec2(gl_FragCoord.xy), size = size_in_frame(tile * TILE, ivec2(TILE));
    vec2 sum = vec2(0.0);
    for (int y = 0; y * CELL.y < size.y; y++) {
        for (int x = 0; x * CELL.x < size.x; x++) sum += texelFetch(cells, tile * (TILE / CELL) + ivec2(x, y), 0).xy;
    }
    counts = vec4(sum, 0.0, 0.0);
    reach = sum.x > 0.0 ? vec4(frame_size - tile * TILE, tile * TILE + size) : vec4(0.0);
}
