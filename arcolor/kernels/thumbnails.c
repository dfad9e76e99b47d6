// The compiled form of thumbnails.py.
#include "call.h"

#include <string.h>

enum { RUN = 4, LARGEST_SIDE = 1 << 14, MOST_ROWS = UINT16_MAX / 255 };

// Adds a row of bytes to the sums of its columns. A compiler vectorises this, which it cannot do for scattered pixels.
static void add_row(const uint8_t *restrict row, Index count, uint16_t *restrict sums) {
    for (Index i = 0; i < count; i++) sums[i] += row[i];
}

// Averages the same few columns of each cell in a row of cells.
static void average_row(const uint16_t *sums, Index cells, Index cell_length, const Index *starts, int count,
                        float share, float *means) {
    for (Index cell = 0; cell < cells; cell++, sums += cell_length, means += 4) {
        int32_t total[4] = {0};
        for (int i = 0; i < count; i++) {
            for (int channel = 0; channel < 4; channel++) total[channel] += sums[starts[i] + channel];
        }
        for (int channel = 0; channel < 4; channel++) means[channel] = (float)total[channel] * share;
        means[3] = 1;
    }
}

PyObject *average_cells(Call *call) {
    const uint8_t *pixels = take_bytes(call, "pixels", "h w c");
    Index side = take_integer(call, "side", 1, LARGEST_SIDE);
    Index step = take_integer(call, "step", 1, LARGEST_SIDE);
    bool is_flipped = take_integer(call, "is_flipped", 0, 1);
    Index height = size_of(call, 'h'), width = size_of(call, 'w'), channels = size_of(call, 'c');
    require(call, channels == 3 || channels == 4, "pixels must have 3 or 4 channels.");
    require(call, side < RUN || side % RUN == 0, "side must be below 4, or a multiple of it.");
    require(call, side <= MOST_ROWS * step, "at most 257 rows of a cell may be read.");
    if (!is_valid(call)) return finish(call);

    Index rows = height / side, columns = width / side, row_length = width * channels;
    define_size(call, 'r', rows);
    define_size(call, 'k', columns);
    float *thumbnail = give_floats(call, "r k 4");
    uint16_t *sums = scratch(call, row_length + 1, sizeof *sums);  // Four channels are read even where there are three.
    if (!release_interpreter(call)) return finish(call);

    Index runs = side < 2 * RUN ? 1 : 2, run_length = side < RUN ? side : RUN, starts[2 * RUN];
    int count = 0;
    for (Index run = 0; run < runs; run++) {
        Index first = (2 * run + 1) * side / (2 * runs) / RUN * RUN;
        for (Index x = first; x < first + run_length; x++) starts[count++] = x * channels;
    }
    float share = 1 / (float)(255 * count * ((side + step - 1) / step));
    for (Index row = 0; row < rows; row++) {
        memset(sums, 0, (size_t)row_length * sizeof *sums);
        for (Index y = row * side; y < (row + 1) * side; y += step) {
            add_row(pixels + (is_flipped ? height - 1 - y : y) * row_length, row_length, sums);
        }
        average_row(sums, columns, side * channels, starts, count, share, thumbnail + 4 * row * columns);
    }
    return finish(call);
}
