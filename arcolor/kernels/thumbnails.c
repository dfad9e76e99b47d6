// The compiled form of thumbnails.py.
#include "call.h"

#include <string.h>

enum { RUN = 4, LARGEST_SIDE = 1 << 14 };

// Adds a row of bytes to the sums of its columns. A compiler vectorises this, which it cannot do for scattered pixels.
static void add_row(const uint8_t *restrict row, Index count, uint32_t *restrict sums) {
    for (Index i = 0; i < count; i++) sums[i] += row[i];
}

static void average_cell(const uint32_t *sums, Index channels, Index side, Index rows_read, float mean[4]) {
    Index runs = side < 2 * RUN ? 1 : 2, run_length = side < RUN ? side : RUN;
    uint32_t total[3] = {0};
    for (Index run = 0; run < runs; run++) {
        Index start = (2 * run + 1) * side / (2 * runs) / RUN * RUN;
        for (Index x = start; x < start + run_length; x++) {
            for (int channel = 0; channel < 3; channel++) total[channel] += sums[x * channels + channel];
        }
    }
    float share = 1 / (float)(255 * runs * run_length * rows_read);
    for (int channel = 0; channel < 3; channel++) mean[channel] = (float)total[channel] * share;
    mean[3] = 1;
}

PyObject *average_cells(Call *call) {
    const uint8_t *pixels = take_bytes(call, "pixels", "h w c");
    Index side = take_integer(call, "side", 1, LARGEST_SIDE);
    Index step = take_integer(call, "step", 1, LARGEST_SIDE);
    bool is_flipped = take_integer(call, "is_flipped", 0, 1);
    Index height = size_of(call, 'h'), width = size_of(call, 'w'), channels = size_of(call, 'c');
    require(call, channels == 3 || channels == 4, "pixels must have 3 or 4 channels.");
    require(call, side < RUN || side % RUN == 0, "side must be below 4, or a multiple of it.");
    if (!is_valid(call)) return finish(call);

    Index rows = height / side, columns = width / side, row_length = width * channels;
    define_size(call, 'r', rows);
    define_size(call, 'k', columns);
    float *thumbnail = give_floats(call, "r k 4");
    uint32_t *sums = scratch(call, row_length, sizeof *sums);
    if (!release_interpreter(call)) return finish(call);

    for (Index row = 0; row < rows; row++) {
        memset(sums, 0, (size_t)row_length * sizeof *sums);
        for (Index y = row * side; y < (row + 1) * side; y += step) {
            add_row(pixels + (is_flipped ? height - 1 - y : y) * row_length, row_length, sums);
        }
        for (Index column = 0; column < columns; column++) {
            float *mean = thumbnail + 4 * (row * columns + column);
            average_cell(sums + column * side * channels, channels, side, (side + step - 1) / step, mean);
        }
    }
    return finish(call);
}
