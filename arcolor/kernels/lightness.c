// The compiled form of lightness.py.
#include <math.h>

#include "numerics.h"
#include "patches.h"

static const float LUMA[3] = {0.299f, 0.587f, 0.114f};

// Blurs a picture in place. `spare` has room for a copy of it.
static void blur(float *restrict pixels, Index height, Index width, float *restrict spare) {
    const Index last = (height - 1) * width;
    for (Index x = 0; x < width; x++) {
        spare[x] = (2 * pixels[x] + pixels[width + x]) / 3;
        spare[last + x] = (2 * pixels[last + x] + pixels[last - width + x]) / 3;
    }
    for (Index i = width; i < last; i++) spare[i] = (2 * pixels[i] + pixels[i - width] + pixels[i + width]) / 4;
    for (Index y = 0; y < height; y++, pixels += width, spare += width) {
        pixels[0] = (2 * spare[0] + spare[1]) / 3;
        for (Index x = 1; x < width - 1; x++) pixels[x] = (2 * spare[x] + spare[x - 1] + spare[x + 1]) / 4;
        pixels[width - 1] = (2 * spare[width - 1] + spare[width - 2]) / 3;
    }
}

static float halve(const float *values, Index stride, bool is_odd) {
    if (is_odd) return 0.2f * values[0] + 0.6f * values[stride] + 0.2f * values[2 * stride];
    return 0.5f * (values[0] + values[stride]);
}

PyObject *lightness_pyramid(Call *call) {
    const float *thumbnail = take_floats(call, "thumbnail", "h w 4");
    const Index height = size_of(call, 'h'), width = size_of(call, 'w'), count = height * width;
    require(call, height >= 4 && width >= 4, "a thumbnail must be at least 4 by 4.");
    define_size(call, 'y', height / 2);
    define_size(call, 'x', width / 2);
    float *coarse = give_floats(call, "y x"), *fine = give_floats(call, "h w");
    double *mean = give_doubles(call, "");
    float *other = scratch(call, count, sizeof(float)), *spare = scratch(call, count, sizeof(float));
    if (!release_interpreter(call)) return finish(call);

    bool is_any_hidden = false;
    double sum = 0;
    for (Index i = 0; i < count; i++) {
        const float *pixel = thumbnail + 4 * i;
        sum += fine[i] = LUMA[0] * pixel[0] + LUMA[1] * pixel[1] + LUMA[2] * pixel[2];
        is_any_hidden |= (other[i] = pixel[3]) < 0.5f;
    }
    *mean = sum / (double)count;
    blur(fine, height, width, spare);
    if (is_any_hidden) {
        blur(other, height, width, spare);
        for (Index i = 0; i < count; i++) fine[i] = other[i] > 0.9f ? fine[i] : NAN;
    }

    for (Index i = 0; i < count; i++) other[i] = isnan(fine[i]) ? (float)*mean : fine[i];
    for (Index y = 0; y < height / 2; y++) {
        for (Index x = 0; x < width; x++) spare[x] = halve(other + 2 * y * width + x, width, height % 2);
        for (Index x = 0; x < width / 2; x++) coarse[y * (width / 2) + x] = halve(spare + 2 * x, 1, width % 2);
    }
    blur(coarse, height / 2, width / 2, spare);
    return finish(call);
}

PyObject *detail_of(Call *call) {
    const float *lightness = take_floats(call, "lightness", "h w");
    const Index height = size_of(call, 'h'), width = size_of(call, 'w'), count = height * width;
    require(call, height >= 2 && width >= 2, "lightness must be at least 2 by 2.");
    float *detail = give_floats(call, "h w");
    float *energy = scratch(call, count, sizeof(float)), *spare = scratch(call, count, sizeof(float));
    if (!is_valid(call)) return finish(call);

    for (Index i = 0; i < count; i++) detail[i] = lightness[i];
    for (int pass = 0; pass < 2; pass++) blur(detail, height, width, spare);
    for (Index i = 0; i < count; i++) energy[i] = square(detail[i] = lightness[i] - detail[i]);
    for (int pass = 0; pass < 2; pass++) blur(energy, height, width, spare);
    for (Index i = 0; i < count; i++) detail[i] /= sqrtf(energy[i] + square(LEAST_TEXTURE));
    return finish(call);
}
