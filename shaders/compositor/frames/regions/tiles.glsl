// A quad for each tile that the virtual objects touch: x, y, width and height, in pixels.
#include "compositor/frames/tiles.glsl"

ivec4 region_quad(int index) {
    ivec2 tile = nth_tile(index);
    return ivec4(tile * TILE, ivec2(is_touched(tile) ? TILE : 0));
}
