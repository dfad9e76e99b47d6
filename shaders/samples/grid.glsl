// Every n-th pixel each way. A cell is a tile.
#include "include/tiles.glsl"

uniform int stride;

float visit_samples(ivec2 tile, bool of_source) {
    ivec2 corner = tile * TILE, end = corner + tile_size(tile);
    ivec2 first = (corner + stride - 1) / stride * stride;
    for (int y = first.y; y < end.y; y += stride) {
        for (int x = first.x; x < end.x; x += stride) ADD_SAMPLE(sample_at(address(ivec2(x, y)), of_source));
    }
    return float(stride * stride);
}
