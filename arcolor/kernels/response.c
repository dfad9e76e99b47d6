// The compiled form of response.py.
#include "response.h"

#include <math.h>

#include "numerics.h"

enum { NEWTON_STEPS = 8 };
static const float TOE = 0.08f, LUMA[3] = {0.299f, 0.587f, 0.114f};
static const float NUDGE = 1e-3f, DAMPING = 1e-3f, CONVERGED = 5e-4f, FOUND = 0.004f;
static const int OTHERS[3][2] = {{1, 2}, {0, 2}, {0, 1}};

static float inner(const float first[3], const float second[3]) {
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2];
}

static void set_curves(Response *response, const double *curves, int stride) {
    response->shoulder = (float)curves[0];
    response->contrast = (float)curves[stride];
    response->lift = (float)curves[2 * stride];
    response->saturation = (float)curves[3 * stride];
    response->black = (float)curves[4 * stride];
    response->white = (float)curves[5 * stride];
}

Response response_of(const double parameters[SHAPE]) {
    Response response = {0};
    for (int row = 0; row < 3; row++) {
        const double gain = exp(parameters[GAINS + row]), *mixes = parameters + MIXES + 2 * row;
        response.matrix[row][row] = (float)(gain * (1 - mixes[0] - mixes[1]));
        for (int i = 0; i < 2; i++) response.matrix[row][OTHERS[row][i]] = (float)(gain * mixes[i]);
    }
    set_curves(&response, parameters + SHOULDER, 1);
    return response;
}

static Response take_response(Call *call) {
    Response response = {0};
    const double *coefficients = take_doubles(call, "coefficients", "9 4");
    if (!coefficients) return response;
    for (int channel = 0; channel < 3; channel++) {
        for (int i = 0; i < 3; i++) response.matrix[channel][i] = (float)coefficients[4 * channel + i];
        for (int i = 0; i < TERMS; i++) response.quadratic[channel][i] = (float)coefficients[4 * (3 + i) + channel];
    }
    set_curves(&response, coefficients + 3, 4);
    return response;
}

// Applies the matrix, the shoulder and the tone curve for one channel. Any `slopes` get the derivatives.
static inline float tone(const Response *response, int channel, const float scene[3], float slopes[SATURATION]) {
    const float *row = response->matrix[channel];
    float exposed = clip(inner(row, scene), 0, INFINITY), compression = 1 / (1 + response->shoulder * exposed);
    float shown = clip(exposed * compression, -INFINITY, 1);
    float root = sqrtf(shown * (1 + TOE) + TOE * TOE / 4), encoded = root - TOE / 2;
    float midtones = encoded * (1 - encoded), side = 2 * encoded - 1, bend = response->contrast * side + response->lift;
    if (slopes) {
        float by_encoded = 1 - side * bend + 2 * response->contrast * midtones;
        float by_shown = by_encoded * ((1 + TOE) / 2) / root * (float)(shown > 0 && shown < 1);
        float by_exposed = by_shown * square(compression), gain = row[0] + row[1] + row[2];
        float squares[3] = {square(scene[0]), square(scene[1]), square(scene[2])};
        slopes[GAINS + channel] = by_exposed * exposed;
        for (int i = 0; i < 2; i++) {
            slopes[MIXES + 2 * channel + i] = by_exposed * gain * (scene[OTHERS[channel][i]] - scene[channel]);
        }
        slopes[SHOULDER] = by_exposed * inner(row, squares) - by_shown * square(shown);
        slopes[CONTRAST] = midtones * side;
        slopes[LIFT] = midtones;
    }
    return encoded + midtones * bend;
}

static void quadratic_terms(const float srgb[3], float terms[TERMS]) {
    float luma = inner(LUMA, srgb), red = srgb[0] - srgb[1], blue = srgb[2] - srgb[1];
    terms[0] = luma * (1 - luma);
    terms[1] = red * (luma - 0.5f);
    terms[2] = blue * (luma - 0.5f);
    terms[3] = red * red;
    terms[4] = blue * blue;
    terms[5] = red * blue;
}

void respond(const Response *response, const float srgb[3], float shown[3], float terms[TERMS],
             float jacobian[3][SHAPE]) {
    float scene[3], toned[3], slopes[3][SATURATION] = {{0}};
    for (int channel = 0; channel < 3; channel++) {
        float light = srgb[channel] * (srgb[channel] + TOE) / (1 + TOE);
        scene[channel] = light / (1 - response->shoulder * light);
    }
    for (int channel = 0; channel < 3; channel++) {
        toned[channel] = tone(response, channel, scene, jacobian ? slopes[channel] : NULL);
    }
    quadratic_terms(srgb, terms);

    float luma = inner(LUMA, toned), span = 1 + response->white - response->black, saturation = response->saturation;
    for (int channel = 0; channel < 3; channel++) {
        float chroma = toned[channel] - luma, saturated = toned[channel] + saturation * chroma;
        shown[channel] = response->black + span * saturated;
        for (int i = 0; i < TERMS; i++) shown[channel] += response->quadratic[channel][i] * terms[i];
        if (!jacobian) continue;

        // Saturation spreads a change of one toned channel over all three.
        for (int i = 0; i < SATURATION; i++) {
            float of_luma = LUMA[0] * slopes[0][i] + LUMA[1] * slopes[1][i] + LUMA[2] * slopes[2][i];
            jacobian[channel][i] = span * ((1 + saturation) * slopes[channel][i] - saturation * of_luma);
        }
        jacobian[channel][SATURATION] = span * chroma;
        jacobian[channel][BLACK] = 1 - saturated;
        jacobian[channel][WHITE] = saturated;
    }
}

PyObject *apply_response(Call *call) {
    Response response = take_response(call);
    const float *srgb = take_floats(call, "srgb", "3 n");
    float *result = give_floats(call, "3 n");
    if (!is_valid(call)) return finish(call);

    for (Index i = 0, count = size_of(call, 'n'); i < count; i++) {
        float colour[3] = {srgb[i], srgb[count + i], srgb[2 * count + i]}, shown[3], terms[TERMS];
        respond(&response, colour, shown, terms, NULL);
        for (int channel = 0; channel < 3; channel++) result[channel * count + i] = shown[channel];
    }
    return finish(call);
}

// Moves a colour by one damped step of Newton's method, with slopes from finite differences.
static void take_newton_step(const Response *response, const float shown[3], const float residuals[3],
                             float colour[3]) {
    float slopes[3][3], terms[TERMS];
    for (int axis = 0; axis < 3; axis++) {
        float nudged[3] = {colour[0], colour[1], colour[2]};
        nudged[axis] -= NUDGE;
        respond(response, nudged, slopes[axis], terms, NULL);
        for (int i = 0; i < 3; i++) slopes[axis][i] = (shown[i] - slopes[axis][i]) / NUDGE;
    }
    double normal[9], step[3];
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) normal[3 * row + column] = inner(slopes[row], slopes[column]);
        normal[3 * row + row] += DAMPING;
        step[row] = inner(slopes[row], residuals);
    }
    solve_positive(normal, step, 3);
    for (int channel = 0; channel < 3; channel++) colour[channel] = clip(colour[channel] + (float)step[channel], 0, 1);
}

PyObject *undo_response(Call *call) {
    Response response = take_response(call);
    const float *srgb = take_floats(call, "srgb", "3 n");
    float *result = give_floats(call, "3 n");
    uint8_t *is_found = give_flags(call, "n");
    if (!release_interpreter(call)) return finish(call);

    for (Index i = 0, count = size_of(call, 'n'); i < count; i++) {
        float colour[3] = {srgb[i], srgb[count + i], srgb[2 * count + i]};
        for (int step = 0; step < NEWTON_STEPS; step++) {
            float shown[3], terms[TERMS], residuals[3], largest = 0;
            respond(&response, colour, shown, terms, NULL);
            for (int channel = 0; channel < 3; channel++) {
                residuals[channel] = srgb[channel * count + i] - shown[channel];
                largest = larger(largest, fabsf(residuals[channel]));
            }
            is_found[i] = largest < FOUND;
            if (!(largest >= CONVERGED)) break;
            take_newton_step(&response, shown, residuals, colour);
        }
        for (int channel = 0; channel < 3; channel++) result[channel * count + i] = colour[channel];
    }
    return finish(call);
}
