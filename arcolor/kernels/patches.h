// What alignment.c needs of patches.c. patches.py says what each function does.
#pragma once

#include "call.h"

enum { PATCH = 8, PIXELS = PATCH * PATCH };
static const float LEAST_TEXTURE = 0.002f;

typedef struct {
    const float *pixels;
    Index width, height;
    float scale;
} Picture;

// Takes two arguments: an array whose shape begins with "h w", and its scale.
Picture take_picture(Call *call, const char *name, const char *shape);

// Returns whether the patch's corners are inside the picture.
bool read_patch(Picture lightness, const double centre[2], const double homography[9], const double offset[2],
                float values[PIXELS]);
void remove_trend(float patch[PIXELS]);
float deviation_of(const float texture[PIXELS]);
float least_texture(const float patch[PIXELS]);
