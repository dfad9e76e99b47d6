// The compiled form of extents.py.
#include "call.h"

#include <string.h>

// Merges the bits of a row into those of its columns, and returns all the bits of the row.
static uint32_t merge_row(const uint8_t *restrict row, Index width, uint32_t *restrict columns) {
    uint32_t all = 0;
    for (Index x = 0; x < width; x++) {
        uint32_t pixel;
        memcpy(&pixel, row + 4 * x, sizeof pixel);
        columns[x] |= pixel;
        all |= pixel;
    }
    return all;
}

PyObject *extent_of_bytes(Call *call) {
    const uint8_t *rgba = take_bytes(call, "rgba", "h w 4"), *channels = take_flags(call, "channels", "4");
    const Index height = size_of(call, 'h'), width = size_of(call, 'w');
    int64_t *extent = give_integers(call, "4");
    uint32_t *columns = scratch(call, width, sizeof *columns), bits;
    if (!release_interpreter(call)) return finish(call);

    uint8_t bytes[4];
    for (int channel = 0; channel < 4; channel++) bytes[channel] = channels[channel] ? 255 : 0;
    memcpy(&bits, bytes, sizeof bits);
    Index top = -1, bottom = -1, left = 0, right = width;
    for (Index y = 0; y < height; y++) {
        if (!(merge_row(rgba + 4 * y * width, width, columns) & bits)) continue;
        if (top < 0) top = y;
        bottom = y + 1;
    }
    if (top < 0) return finish(call);

    while (!(columns[left] & bits)) left++;
    while (!(columns[right - 1] & bits)) right--;
    memcpy(extent, (int64_t[]){left, top, right - left, bottom - top}, 4 * sizeof *extent);
    return finish(call);
}
