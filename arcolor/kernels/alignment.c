// The compiled form of alignment.py: inverse compositional alignment (Baker and Matthews 2004), with an offset a patch.
#include <math.h>
#include <string.h>

#include "numerics.h"
#include "patches.h"

enum { TERMS = 8, STEPS = 4, CORRELATED_PIXELS = 8 };
static const double OFFSET_SIGMA = 0.35, NEARLY = 0.5, SETTLED = 0.15;
static const double TERM_SIGMAS[TERMS] = {0.03, 0.03, 0.1, 0.03, 0.03, 0.1, 0.01, 0.01};

typedef struct {
    double x, y;
} Vector;

typedef struct {
    double xx, xy, yy;
} Symmetric;

typedef struct {
    // These are of the template, and do not change.
    const double *centre;
    const float *texture, *gradient_x, *gradient_y;
    float deviation;
    bool is_visible;
    Symmetric structure_tensor;
    Vector jacobian[TERMS];
    // These are what the picture shows at the patch's present place.
    struct {
        float texture[PIXELS], deviation, least, correlation;
        bool is_inside, is_visible;
    } seen;
    // These are the normal equations for a shift of this patch alone, and the offset that a step proposes.
    Symmetric hessian, covariance;
    Vector gradient, next_offset;
    double offset[2];
} Patch;

typedef struct {
    Picture lightness;
    Patch *patches;
    Index count;
    double homography[9], next_homography[9];
} Alignment;

static Vector times(Symmetric matrix, Vector vector) {
    return (Vector){matrix.xx * vector.x + matrix.xy * vector.y, matrix.xy * vector.x + matrix.yy * vector.y};
}

static double inner(Vector first, Vector second) {
    return first.x * second.x + first.y * second.y;
}

static void prepare(Patch *patch, double scale) {
    const float *by_x = patch->gradient_x, *by_y = patch->gradient_y;
    patch->deviation = deviation_of(patch->texture);
    patch->structure_tensor = (Symmetric){dot(by_x, by_x, PIXELS), dot(by_x, by_y, PIXELS), dot(by_y, by_y, PIXELS)};
    double x = patch->centre[0], y = patch->centre[1];
    Vector jacobian[TERMS] = {{x, 0}, {y, 0}, {1, 0}, {0, x}, {0, y}, {0, 1}, {-x * x, -x * y}, {-x * y, -y * y}};
    for (int term = 0; term < TERMS; term++) {
        patch->jacobian[term] = (Vector){scale * jacobian[term].x, scale * jacobian[term].y};
    }
}

static Alignment take_alignment(Call *call) {
    Alignment alignment = {.lightness = take_picture(call, "lightness", "h w")};
    const double *centres = take_doubles(call, "centres", "n 2");
    const float *textures = take_floats(call, "textures", "n 64");
    const float *gradients = take_floats(call, "gradients", "n 2 64");
    const uint8_t *is_visible = take_flags(call, "is_visible", "n");
    const double *homography = take_doubles(call, "homography", "3 3");
    require(call, size_of(call, 'n') > 0, "there must be a patch.");
    alignment.count = size_of(call, 'n');
    if (!(alignment.patches = scratch(call, alignment.count, sizeof(Patch)))) return alignment;

    memcpy(alignment.homography, homography, sizeof alignment.homography);
    for (Index i = 0; i < alignment.count; i++) {
        Patch *patch = &alignment.patches[i];
        patch->centre = centres + 2 * i;
        patch->texture = textures + i * PIXELS;
        patch->gradient_x = gradients + 2 * i * PIXELS;
        patch->gradient_y = patch->gradient_x + PIXELS;
        patch->is_visible = is_visible[i];
        prepare(patch, alignment.lightness.scale);
    }
    return alignment;
}

static void compare(Alignment *alignment) {
    for (Patch *patch = alignment->patches; patch < alignment->patches + alignment->count; patch++) {
        float *values = patch->seen.texture;
        bool is_inside = read_patch(alignment->lightness, patch->centre, alignment->homography, patch->offset, values);
        bool is_hidden = isnan(dot(values, values, PIXELS));
        if (is_hidden) memset(values, 0, sizeof patch->seen.texture);
        patch->seen.is_inside = is_inside;
        patch->seen.is_visible = is_inside && patch->is_visible && !is_hidden;
        patch->seen.least = least_texture(values);
        remove_trend(values);
        patch->seen.deviation = deviation_of(values);
        float covariance = dot(values, patch->texture, PIXELS) / PIXELS;
        patch->seen.correlation = covariance / (patch->seen.deviation * patch->deviation);
    }
}

static void linearise(Patch *patch) {
    float residuals[PIXELS], contrast = patch->deviation / patch->seen.deviation;
    for (int i = 0; i < PIXELS; i++) residuals[i] = patch->seen.texture[i] * contrast - patch->texture[i];
    float variance = square(patch->deviation) * 2 * (1.02f - patch->seen.correlation) + square(LEAST_TEXTURE);
    double likeness = patch->seen.is_visible * square(at_least(patch->seen.correlation, 0));
    double weight = likeness / (CORRELATED_PIXELS * variance);

    Symmetric tensor = patch->structure_tensor;
    patch->hessian = (Symmetric){weight * tensor.xx, weight * tensor.xy, weight * tensor.yy};
    Vector explained = times(patch->hessian, (Vector){patch->offset[0], patch->offset[1]});
    patch->gradient.x = weight * dot(patch->gradient_x, residuals, PIXELS) - explained.x;
    patch->gradient.y = weight * dot(patch->gradient_y, residuals, PIXELS) - explained.y;

    double prior = 1 / (OFFSET_SIGMA * OFFSET_SIGMA);
    double xx = patch->hessian.xx + prior, xy = patch->hessian.xy, yy = patch->hessian.yy + prior;
    double determinant = xx * yy - xy * xy;
    patch->covariance = (Symmetric){yy / determinant, -xy / determinant, xx / determinant};
}

// Finds the change of the homography's terms, with the offsets eliminated by their Schur complement.
static void solve_terms(const Alignment *alignment, bool is_robust, double change[TERMS]) {
    const double variance = OFFSET_SIGMA * OFFSET_SIGMA;
    double normal[TERMS * TERMS] = {0};
    for (int term = 0; term < TERMS; term++) {
        normal[term * TERMS + term] = 1 / (TERM_SIGMAS[term] * TERM_SIGMAS[term]);
        change[term] = 0;
    }
    for (const Patch *patch = alignment->patches; patch < alignment->patches + alignment->count; patch++) {
        double cauchy = is_robust ? 1 / (1 + inner(patch->next_offset, patch->next_offset) / (4 * variance)) : 1;
        Vector right[TERMS];
        for (int term = 0; term < TERMS; term++) right[term] = times(patch->hessian, patch->jacobian[term]);
        for (int row = 0; row < TERMS; row++) {
            Vector left = times(patch->covariance, patch->jacobian[row]);
            left = (Vector){left.x * cauchy / variance, left.y * cauchy / variance};
            for (int column = 0; column < TERMS; column++) normal[row * TERMS + column] += inner(left, right[column]);
            change[row] += inner(left, patch->gradient);
        }
    }
    solve_positive(normal, change, TERMS);
}

// Returns the farthest that the change moves a patch along either axis.
static double solve_offsets(Alignment *alignment, const double change[TERMS]) {
    double farthest = 0;
    for (Patch *patch = alignment->patches; patch < alignment->patches + alignment->count; patch++) {
        Vector shift = {0, 0};
        for (int term = 0; term < TERMS; term++) {
            shift.x += patch->jacobian[term].x * change[term];
            shift.y += patch->jacobian[term].y * change[term];
        }
        Vector explained = times(patch->hessian, shift);
        Vector left_over = {explained.x - patch->gradient.x, explained.y - patch->gradient.y};
        patch->next_offset = times(patch->covariance, left_over);
        farthest = fmax(farthest, fmax(fabs(shift.x), fabs(shift.y)));
    }
    return farthest;
}

// Works out one Gauss-Newton step, and returns the pixels by which it would move the patches.
static double propose_step(Alignment *alignment) {
    for (Index i = 0; i < alignment->count; i++) linearise(&alignment->patches[i]);
    double change[9] = {0};
    solve_terms(alignment, false, change);
    solve_offsets(alignment, change);
    solve_terms(alignment, true, change);
    double farthest = solve_offsets(alignment, change), total = 0;
    for (Patch *patch = alignment->patches; patch < alignment->patches + alignment->count; patch++) {
        patch->next_offset.x = clip((float)patch->next_offset.x, -PATCH / 2, PATCH / 2);
        patch->next_offset.y = clip((float)patch->next_offset.y, -PATCH / 2, PATCH / 2);
        total += fabs(patch->next_offset.x - patch->offset[0]) + fabs(patch->next_offset.y - patch->offset[1]);
    }
    double inverse[9];
    for (int diagonal = 0; diagonal < 9; diagonal += 4) change[diagonal] += 1;
    double determinant = adjugate_3x3(change, inverse);
    for (int i = 0; i < 9; i++) inverse[i] /= determinant;
    multiply_3x3(alignment->homography, inverse, alignment->next_homography);
    return fmax(farthest, total / (double)(2 * alignment->count));
}

static void take_step(Alignment *alignment) {
    memcpy(alignment->homography, alignment->next_homography, sizeof alignment->homography);
    for (Patch *patch = alignment->patches; patch < alignment->patches + alignment->count; patch++) {
        patch->offset[0] = patch->next_offset.x;
        patch->offset[1] = patch->next_offset.y;
    }
}

PyObject *align_roughly(Call *call) {
    Alignment alignment = take_alignment(call);
    double *homography = give_doubles(call, "3 3");
    if (!release_interpreter(call)) return finish(call);

    for (int step = 0; step < STEPS; step++) {
        compare(&alignment);
        double moved = propose_step(&alignment);
        take_step(&alignment);
        if (moved < NEARLY) break;
    }
    memcpy(homography, alignment.homography, sizeof alignment.homography);
    return finish(call);
}

PyObject *align_finely(Call *call) {
    Alignment alignment = take_alignment(call);
    const double *first_offsets = take_doubles(call, "offsets", "n 2");
    double *homography = give_doubles(call, "3 3"), *offsets = give_doubles(call, "n 2");
    uint8_t *is_inside = give_flags(call, "n"), *is_visible = give_flags(call, "n");
    float *correlations = give_floats(call, "n"), *deviations = give_floats(call, "n"), *least = give_floats(call, "n");
    if (!release_interpreter(call)) return finish(call);

    for (Index i = 0; i < alignment.count; i++) {
        memcpy(alignment.patches[i].offset, first_offsets + 2 * i, sizeof(Vector));
    }
    compare(&alignment);
    for (int step = 0; step < STEPS - 1; step++) {
        double moved = propose_step(&alignment);
        if (moved < SETTLED) break;
        take_step(&alignment);
        compare(&alignment);
        if (moved < NEARLY && step > 0) break;
    }

    memcpy(homography, alignment.homography, sizeof alignment.homography);
    for (Index i = 0; i < alignment.count; i++) {
        const Patch *patch = &alignment.patches[i];
        memcpy(offsets + 2 * i, patch->offset, sizeof patch->offset);
        is_inside[i] = patch->seen.is_inside;
        is_visible[i] = patch->seen.is_visible;
        correlations[i] = patch->seen.correlation;
        deviations[i] = patch->seen.deviation;
        least[i] = patch->seen.least;
    }
    return finish(call);
}
