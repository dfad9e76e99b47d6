// The compiled form of patches.py.
#include "patches.h"

#include <math.h>
#include <string.h>

#include "numerics.h"

enum { QUARTER = PATCH / 2, LARGEST_SIDE = 1 << 13 };  // Beyond that side, a float could not hold `side - 1.001`.
static const float RELATIVE_TEXTURE = 0.004f, CLIPPED = 0.96f, EDGE = 0.6f, MIDDLE = (PATCH - 1) / 2.0f;

typedef struct {
    float x, y, w;
} Point;

// The four pixels around a point: the index of the upper left one, and the point's distances from that.
typedef struct {
    int32_t first;
    float across, down;
    bool is_inside;
} Footprint;

static void require_sides(Call *call) {
    Index width = size_of(call, 'w'), height = size_of(call, 'h');
    bool fits = width >= 2 && height >= 2 && width <= LARGEST_SIDE && height <= LARGEST_SIDE;
    require(call, fits, "the picture's sides must be from 2 to 8192.");
}

Picture take_picture(Call *call, const char *name, const char *shape) {
    const float *pixels = take_floats(call, name, shape);
    float scale = (float)take_number(call);
    require_sides(call);
    return (Picture){pixels, size_of(call, 'w'), size_of(call, 'h'), scale};
}

static inline Point transform(const double homography[9], float x, float y) {
    const double *h = homography;
    return (Point){
        (float)h[0] * x + (float)h[1] * y + (float)h[2],
        (float)h[3] * x + (float)h[4] * y + (float)h[5],
        (float)h[6] * x + (float)h[7] * y + (float)h[8],
    };
}

static inline Footprint locate(Picture picture, Point point) {
    float right = (float)(picture.width - 1), bottom = (float)(picture.height - 1);
    float zoom = picture.scale / at_least(point.w, 1e-6f);
    float x = point.x * zoom + right / 2, y = point.y * zoom + bottom / 2;
    float held_x = at_most(at_least(x, 0), right - 1e-3f), held_y = at_most(at_least(y, 0), bottom - 1e-3f);
    int32_t column = (int32_t)held_x, row = (int32_t)held_y;
    bool is_inside = fabsf(x - held_x) + fabsf(y - held_y) < EDGE;
    return (Footprint){row * (int32_t)picture.width + column, held_x - (float)column, held_y - (float)row, is_inside};
}

static inline float interpolate(Picture picture, Footprint at, int channel, int channels) {
    const float *above = picture.pixels + (Index)at.first * channels + channel;
    const float *below = above + picture.width * channels;
    float upper = above[0] + (above[channels] - above[0]) * at.across;
    float lower = below[0] + (below[channels] - below[0]) * at.across;
    return upper + (lower - upper) * at.down;
}

static void points_of_patch(float scale, const double centre[2], const double homography[9], const double offset[2],
                            Point points[PIXELS]) {
    float x = (float)(centre[0] + offset[0] / scale), y = (float)(centre[1] + offset[1] / scale);
    for (int i = 0; i < PIXELS; i++) {
        float across = (float)(i % PATCH) - MIDDLE, down = (float)(i / PATCH) - MIDDLE;
        points[i] = transform(homography, x + across / scale, y + down / scale);
    }
}

bool read_patch(Picture lightness, const double centre[2], const double homography[9], const double offset[2],
                float values[PIXELS]) {
    Point points[PIXELS];
    Footprint at[PIXELS];
    points_of_patch(lightness.scale, centre, homography, offset, points);
    for (int i = 0; i < PIXELS; i++) at[i] = locate(lightness, points[i]);
    for (int i = 0; i < PIXELS; i++) values[i] = interpolate(lightness, at[i], 0, 1);
    return at[0].is_inside && at[PATCH - 1].is_inside && at[PIXELS - PATCH].is_inside && at[PIXELS - 1].is_inside;
}

// About the patch's middle, a constant, x and y are orthogonal, so each is fitted by itself.
void remove_trend(float patch[PIXELS]) {
    const float sum_of_squares = PIXELS * (PIXELS - 1) / 12.0f;  // Of x over the patch, and of y.
    float column_sums[PATCH] = {0}, column_moments[PATCH] = {0}, mean = 0, slope_x = 0, slope_y = 0;
    for (int y = 0; y < PATCH; y++) {
        for (int x = 0; x < PATCH; x++) {
            column_sums[x] += patch[y * PATCH + x];
            column_moments[x] += patch[y * PATCH + x] * ((float)y - MIDDLE);
        }
    }
    for (int x = 0; x < PATCH; x++) {
        mean += column_sums[x] / PIXELS;
        slope_x += column_sums[x] * ((float)x - MIDDLE) / sum_of_squares;
        slope_y += column_moments[x] / sum_of_squares;
    }
    for (int y = 0; y < PATCH; y++) {
        for (int x = 0; x < PATCH; x++) {
            patch[y * PATCH + x] -= mean + slope_x * ((float)x - MIDDLE) + slope_y * ((float)y - MIDDLE);
        }
    }
}

float deviation_of(const float texture[PIXELS]) {
    return sqrtf(dot(texture, texture, PIXELS) / PIXELS + 1e-9f);
}

float least_texture(const float patch[PIXELS]) {
    return LEAST_TEXTURE + RELATIVE_TEXTURE * patch[PATCH * (PATCH + 1) / 2];
}

// A central difference, or a one-sided one at either end of the line.
static float derivative(const float *pixel, Index stride, Index place, Index length) {
    Index before = place > 0, after = place < length - 1;
    return (pixel[after * stride] - pixel[-before * stride]) / (float)(before + after);
}

// Returns whether it is visible.
static bool cut_patch(Picture picture, Index left, Index top, float patch[PIXELS], float gradients[2 * PIXELS]) {
    float total = 0;
    for (int i = 0; i < PIXELS; i++) {
        Index x = left + i % PATCH, y = top + i / PATCH;
        const float *pixel = picture.pixels + y * picture.width + x;
        patch[i] = *pixel;
        gradients[i] = derivative(pixel, 1, x, picture.width);
        gradients[PIXELS + i] = derivative(pixel, picture.width, y, picture.height);
        total += patch[i] + gradients[i] + gradients[PIXELS + i];
    }
    if (isfinite(total)) return true;
    memset(patch, 0, PIXELS * sizeof *patch);
    memset(gradients, 0, 2 * PIXELS * sizeof *gradients);
    return false;
}

PyObject *cut_patches(Call *call) {
    const float *pixels = take_floats(call, "lightness", "h w");
    require_sides(call);
    Picture picture = {pixels, size_of(call, 'w'), size_of(call, 'h'), 1};
    Index columns = picture.width / PATCH, count = picture.height / PATCH * columns;
    define_size(call, 'n', count);
    float *textures = give_floats(call, "n 64"), *gradients = give_floats(call, "n 2 64");
    float *least = give_floats(call, "n");
    uint8_t *is_visible = give_flags(call, "n");
    if (!is_valid(call)) return finish(call);

    for (Index i = 0; i < count; i++) {
        Index left = picture.width % PATCH / 2 + i % columns * PATCH;
        Index top = picture.height % PATCH / 2 + i / columns * PATCH;
        float *patch = textures + i * PIXELS, *gradient = gradients + 2 * i * PIXELS;
        is_visible[i] = cut_patch(picture, left, top, patch, gradient);
        least[i] = least_texture(patch);
        remove_trend(patch);
        remove_trend(gradient);
        remove_trend(gradient + PIXELS);
    }
    return finish(call);
}

typedef struct {
    float mean[4], mean_square[4], blown_share;
    Point middle;
} Quarter;

static Quarter average_quarter(Picture thumbnail, const Point *upper_left) {
    const float share = 1.0f / (QUARTER * QUARTER);
    Quarter quarter = {0};
    for (int i = 0; i < QUARTER * QUARTER; i++) {
        Point point = upper_left[i / QUARTER * PATCH + i % QUARTER];
        Footprint at = locate(thumbnail, point);
        float pixel[4];
        for (int channel = 0; channel < 4; channel++) {
            pixel[channel] = interpolate(thumbnail, at, channel, 4);
            quarter.mean[channel] += share * pixel[channel];
            quarter.mean_square[channel] += share * square(pixel[channel]);
        }
        quarter.blown_share += (pixel[0] > CLIPPED) + (pixel[1] > CLIPPED) + (pixel[2] > CLIPPED) >= 2 ? share : 0;
        quarter.middle.x += share * point.x;
        quarter.middle.y += share * point.y;
        quarter.middle.w += share * point.w;
    }
    return quarter;
}

PyObject *average_quarters(Call *call) {
    Picture thumbnail = take_picture(call, "thumbnail", "h w 4");
    const double *centres = take_doubles(call, "centres", "n 2");
    const double *homography = take_doubles(call, "homography", "3 3");
    const double *offsets = take_doubles(call, "offsets", "n 2");
    Index count = 4 * size_of(call, 'n');
    define_size(call, 'q', count);
    float *means = give_floats(call, "4 q"), *variances = give_floats(call, "q");
    float *blown_shares = give_floats(call, "q"), *middles = give_floats(call, "2 q");
    if (!release_interpreter(call)) return finish(call);

    Point points[PIXELS];
    for (Index i = 0; i < count; i++) {
        Index patch = i / 4, row = i % 4 / 2, column = i % 2;
        if (i % 4 == 0) points_of_patch(thumbnail.scale, centres + 2 * patch, homography, offsets + 2 * patch, points);
        Quarter quarter = average_quarter(thumbnail, points + QUARTER * (row * PATCH + column));
        for (int channel = 0; channel < 4; channel++) means[channel * count + i] = quarter.mean[channel];
        for (int channel = 0; channel < 3; channel++) {
            variances[i] += (quarter.mean_square[channel] - square(quarter.mean[channel])) / 3;
        }
        blown_shares[i] = quarter.blown_share;
        middles[i] = quarter.middle.x / at_least(quarter.middle.w, 1e-3f);
        middles[count + i] = quarter.middle.y / at_least(quarter.middle.w, 1e-3f);
    }
    return finish(call);
}

PyObject *warp(Call *call) {
    Picture picture = take_picture(call, "picture", "h w");
    const double *homographies = take_doubles(call, "homographies", "n 3 3");
    float *warped = give_floats(call, "n h w");
    if (!release_interpreter(call)) return finish(call);

    for (Index i = 0; i < size_of(call, 'n'); i++) {
        for (Index row = 0; row < picture.height; row++) {
            float y = ((float)row - (float)(picture.height - 1) / 2) / picture.scale;
            for (Index column = 0; column < picture.width; column++) {
                float x = ((float)column - (float)(picture.width - 1) / 2) / picture.scale;
                Footprint at = locate(picture, transform(homographies + 9 * i, x, y));
                *warped++ = at.is_inside ? interpolate(picture, at, 0, 1) : 0;
            }
        }
    }
    return finish(call);
}
