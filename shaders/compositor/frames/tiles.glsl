// The frame is cut into square tiles; see arcolor/compositor/frames/tiles.py.
#include "compositor/frames/input.glsl"

const int TILE = 32;

uniform sampler2D tiles;           // What count_tiles.frag finds for each.
uniform sampler2D total0, total1;  // And for the whole frame.

ivec2 nth_tile(int index) {
    int columns = (frame_size.x + TILE - 1) / TILE;
    return ivec2(index % columns, index / columns);
}

// x, y, width and height.
ivec4 box_around_source() {
    ivec4 reach = ivec4(texelFetch(total1, ivec2(0), 0));
    return ivec4(frame_size - reach.xy, max(reach.xy + reach.zw - frame_size, 0));
}

// What the frame holds of a rectangle: less along its far edges, and nothing beyond them.
ivec2 size_in_frame(ivec2 corner, ivec2 size) {
    size = min(frame_size - corner, size);
    return size.x > 0 && size.y > 0 ? size : ivec2(0);
}

bool is_covered(ivec2 tile) {
    return texelFetch(tiles, tile, 0).x > 0.0;
}

bool is_touched(ivec2 tile) {
    return texelFetch(tiles, tile, 0).y > 0.0;
}
