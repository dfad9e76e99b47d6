// The compiled form of medians.py.
#include <math.h>

#include "numerics.h"

PyObject *medians(Call *call) {
    const float *rows = take_floats(call, "rows", "k n");
    const Index length = size_of(call, 'n');
    require(call, length > 0, "a row must have a value.");
    float *result = give_floats(call, "k"), *values = scratch(call, length, sizeof *values);
    if (!is_valid(call)) return finish(call);

    for (Index row = 0; row < size_of(call, 'k'); row++) {
        Index count = 0;
        for (Index i = 0; i < length; i++) {
            values[count] = rows[row * length + i];
            count += !isnan(values[count]);
        }
        result[row] = count ? select_rank(values, count, count / 2) : NAN;
    }
    return finish(call);
}

static float largest_change_of_mean(const float *before, const float *after, Index height, Index width) {
    double sums[4] = {0};
    for (Index y = 0; y < height; y++) {
        float of_row[4] = {0};
        for (Index i = 4 * y * width; i < 4 * (y + 1) * width; i += 4) {
            for (int channel = 0; channel < 4; channel++) of_row[channel] += after[i + channel] - before[i + channel];
        }
        for (int channel = 0; channel < 4; channel++) sums[channel] += of_row[channel];
    }
    float largest = 0;
    for (int channel = 0; channel < 3; channel++) largest = larger(largest, (float)fabs(sums[channel]));
    return largest / (float)(height * width);
}

PyObject *compare_thumbnails(Call *call) {
    const float *before = take_floats(call, "before", "h w 4"), *after = take_floats(call, "after", "h w 4");
    const Index height = size_of(call, 'h'), width = size_of(call, 'w');
    const Index across = (width + 1) / 3, count = (height + 1) / 3 * across;
    require(call, count > 0, "a thumbnail must be at least 2 by 2.");
    double *drift = give_doubles(call, ""), *spread = give_doubles(call, ""), *of_mean = give_doubles(call, "");
    float *changes = scratch(call, count, sizeof(float)), *reordered = scratch(call, count, sizeof(float));
    float *distances = scratch(call, count, sizeof(float));
    if (!is_valid(call)) return finish(call);

    for (int channel = 0; channel < 3; channel++) {
        for (Index y = 1, i = 0; y < height; y += 3) {
            for (Index x = 1; x < width; x += 3, i++) {
                Index at = 4 * (y * width + x) + channel;
                reordered[i] = changes[i] = after[at] - before[at];
            }
        }
        float middle = select_rank(reordered, count, count / 2);
        for (Index i = 0; i < count; i++) distances[i] = larger(distances[i], fabsf(changes[i] - middle));
        *drift = larger((float)*drift, fabsf(middle));
    }
    *spread = select_rank(distances, count, 3 * count / 4);
    *of_mean = largest_change_of_mean(before, after, height, width);
    return finish(call);
}
