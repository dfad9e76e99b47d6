// Every n-th pixel each way.
#include "compositor/frames/tiles.glsl"

uniform int stride;
uniform ivec2 cell_size;

float visit_samples(ivec2 cell, bool of_source) {
    ivec2 corner = cell * cell_size, end = corner + size_in_frame(corner, cell_size);
    ivec2 first = (corner + stride - 1) / stride * stride;
    for (int y = first.y; y < end.y; y += stride) {
        for (int x = first.x; x < end.x; x += stride) ADD_SAMPLE(sample_at(address(ivec2(x, y)), of_source));
    }
    return float(stride * stride);
}

Numbering number_samples(bool of_source) {
    ivec2 grid = (frame_size + stride - 1) / stride;
    return Numbering(grid.x * grid.y, grid.x, stride, ivec4(0, 0, frame_size));
}

vec4 numbered_sample(Numbering numbering, int four, int lane, bool of_source) {
    int number = min(4 * four + lane, numbering.count - 1), row = number / numbering.columns;
    return sample_at(address(ivec2(number - row * numbering.columns, row) * stride), of_source);
}

Address scattered_sample(int index) {
    return address(scattered(index, frame_size));
}
