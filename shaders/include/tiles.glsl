// The frame is cut into square tiles; see arcolor/stages/tiles.py.
#include "include/input.glsl"

const int TILE = 32;

uniform sampler2D tiles;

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
