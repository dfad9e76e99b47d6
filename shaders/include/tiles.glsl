// The frame is cut into square tiles; see arcolor/stages/tiles.py.
#include "include/input.glsl"

const int TILE = 32;
const ivec2 CELL = ivec2(8, 4);

uniform sampler2D tiles;

ivec2 nth_tile(int index) {
    int columns = (frame_size.x + TILE - 1) / TILE;
    return ivec2(index % columns, index / columns);
}

// x, y, width and height, from the top of the pyramid over count_tiles.frag's second output.
ivec4 box_around_source(sampler2D reaches) {
    ivec4 reach = ivec4(texelFetch(reaches, ivec2(0), 0));
    return ivec4(frame_size - reach.xy, max(reach.xy + reach.zw - frame_size, 0));
}

// Less than TILE along the frame's far edges, and nothing beyond them.
ivec2 tile_size(ivec2 tile) {
    ivec2 size = min(frame_size - tile * TILE, TILE);
    return size.x > 0 && size.y > 0 ? size : ivec2(0);
}

bool is_covered(ivec2 tile) {
    return texelFetch(tiles, tile, 0).x > 0.0;
}

bool is_touched(ivec2 tile) {
    return texelFetch(tiles, tile, 0).y > 0.0;
}
