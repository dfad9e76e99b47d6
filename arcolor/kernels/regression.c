// The compiled form of regression.py.
#include <math.h>

#include "numerics.h"
#include "response.h"

static const float CLIPPED = 0.98f, CRUSHED = 0.02f, TUKEY = 4;
static const double SCALE_OF_MEDIAN = 1.3;

typedef struct {
    Index pairs, nodes, columns, parameters;
    const float *real, *seen, *given_weights, *shares;
    const double *values;
    const int64_t *indices;
    double least_scale;
    // These are worked out: the first two for each channel and pair, and the next two for each pair.
    float *predicted, *residuals, *weights, *squares;
    double scale, inliers;
} Fit;

static Fit take_fit(Call *call) {
    Fit fit = {0};
    fit.real = take_floats(call, "real", "3 n");
    fit.seen = take_floats(call, "seen", "3 n");
    fit.given_weights = take_floats(call, "weights", "n");
    fit.shares = take_floats(call, "shares", "k n");
    fit.values = take_doubles(call, "parameters", "p");
    fit.pairs = size_of(call, 'n');
    fit.nodes = size_of(call, 'k');
    fit.parameters = size_of(call, 'p');
    fit.columns = SHAPE + TERMS + fit.nodes;
    define_size(call, 'c', fit.columns);
    fit.indices = take_indices(call, "columns", "3 c", fit.parameters);
    fit.least_scale = take_number(call);
    require(call, fit.pairs > 0 && fit.parameters >= SHAPE, "there must be a pair, and the shape's parameters.");
    fit.predicted = scratch(call, 3 * fit.pairs, sizeof(float));
    fit.residuals = scratch(call, 3 * fit.pairs, sizeof(float));
    fit.weights = scratch(call, fit.pairs, sizeof(float));
    fit.squares = scratch(call, fit.pairs, sizeof(float));
    return fit;
}

static float own_parameter(const Fit *fit, int channel, Index column) {
    return (float)fit->values[fit->indices[channel * fit->columns + column]];
}

static void evaluate_field(const Fit *fit, int channel, float *field) {
    for (Index pair = 0; pair < fit->pairs; pair++) field[pair] = 1;
    for (Index node = 0; node < fit->nodes; node++) {
        const float value = own_parameter(fit, channel, SHAPE + TERMS + node);
        const float *shares = fit->shares + node * fit->pairs;
        for (Index pair = 0; pair < fit->pairs; pair++) field[pair] += value * shares[pair];
    }
}

// Any `jacobian` is (channel, column, pair).
static void predict(Fit *fit, float *jacobian) {
    const Index pairs = fit->pairs;
    Response response = response_of(fit->values);
    for (int channel = 0; channel < 3; channel++) {
        for (int i = 0; i < TERMS; i++) response.quadratic[channel][i] = own_parameter(fit, channel, SHAPE + i);
        evaluate_field(fit, channel, fit->predicted + channel * pairs);
    }
    for (Index pair = 0; pair < pairs; pair++) {
        float real[3] = {fit->real[pair], fit->real[pairs + pair], fit->real[2 * pairs + pair]};
        float shown[3], terms[TERMS], by_shape[3][SHAPE];
        respond(&response, real, shown, terms, jacobian ? by_shape : NULL);
        for (int channel = 0; channel < 3; channel++) {
            Index at = channel * pairs + pair;
            float field = fit->predicted[at];
            fit->predicted[at] = field * shown[channel];
            fit->residuals[at] = fit->seen[at] - clip(fit->predicted[at], 0, 1);
            if (!jacobian) continue;

            float *slopes = jacobian + channel * fit->columns * pairs + pair;
            for (int i = 0; i < SHAPE; i++) slopes[i * pairs] = field * by_shape[channel][i];
            for (int i = 0; i < TERMS; i++) slopes[(SHAPE + i) * pairs] = field * terms[i];
            for (Index node = 0; node < fit->nodes; node++) {
                slopes[(SHAPE + TERMS + node) * pairs] = shown[channel] * fit->shares[node * pairs + pair];
            }
        }
    }
}

static void reweigh(Fit *fit) {
    const Index pairs = fit->pairs;
    for (Index pair = 0; pair < pairs; pair++) {
        const float *residual = fit->residuals + pair;
        fit->squares[pair] = (square(residual[0]) + square(residual[pairs]) + square(residual[2 * pairs])) / 3;
        fit->weights[pair] = fit->squares[pair];
    }
    double scale = SCALE_OF_MEDIAN * sqrt(select_rank(fit->weights, pairs, pairs / 2)), total = 0;
    fit->scale = scale < fit->least_scale ? fit->least_scale : scale;
    Index inliers = 0;
    for (Index pair = 0; pair < pairs; pair++) {
        float trust = larger(1 - fit->squares[pair] / square(TUKEY * (float)fit->scale), 0);
        inliers += trust != 0;
        total += fit->weights[pair] = fit->given_weights[pair] * square(trust);
    }
    for (Index pair = 0; pair < pairs; pair++) fit->weights[pair] /= (float)total;
    fit->inliers = (double)inliers / (double)pairs;
}

PyObject *weigh_residuals(Call *call) {
    Fit fit = take_fit(call);
    double *means = give_doubles(call, "3"), *scale = give_doubles(call, ""), *inliers = give_doubles(call, "");
    if (!release_interpreter(call)) return finish(call);

    predict(&fit, NULL);
    reweigh(&fit);
    for (int channel = 0; channel < 3; channel++) {
        means[channel] = dot(fit.residuals + channel * fit.pairs, fit.weights, fit.pairs);
    }
    *scale = fit.scale;
    *inliers = fit.inliers;
    return finish(call);
}

// Multiplies one channel's rows of the Jacobian, and its residuals, by the square roots of the weights.
static void whiten(Fit *fit, int channel, float *rows) {
    const Index pairs = fit->pairs;
    const float *predicted = fit->predicted + channel * pairs, *seen = fit->seen + channel * pairs;
    float *factors = fit->squares;
    for (Index i = 0; i < pairs; i++) {
        bool is_informative = (predicted[i] <= 1 || seen[i] < CLIPPED) && (predicted[i] >= 0 || seen[i] > CRUSHED);
        factors[i] = sqrtf(fit->weights[i]) * (float)is_informative;
        fit->residuals[channel * pairs + i] *= factors[i];
    }
    for (Index column = 0; column < fit->columns; column++) {
        for (Index i = 0; i < pairs; i++) rows[column * pairs + i] *= factors[i];
    }
}

PyObject *normal_equations(Call *call) {
    Fit fit = take_fit(call);
    float *jacobian = scratch(call, 3 * fit.columns * fit.pairs, sizeof(float));
    double *information = give_doubles(call, "p p"), *gradient = give_doubles(call, "p");
    double *squares = give_doubles(call, ""), *scale = give_doubles(call, ""), *inliers = give_doubles(call, "");
    if (!release_interpreter(call)) return finish(call);

    predict(&fit, jacobian);
    reweigh(&fit);
    for (int channel = 0; channel < 3; channel++) {
        float *rows = jacobian + channel * fit.columns * fit.pairs, *residuals = fit.residuals + channel * fit.pairs;
        const int64_t *own = fit.indices + channel * fit.columns;
        whiten(&fit, channel, rows);
        for (Index first = 0; first < fit.columns; first++) {
            for (Index second = 0; second <= first; second++) {
                float product = dot(rows + first * fit.pairs, rows + second * fit.pairs, fit.pairs);
                information[own[first] * fit.parameters + own[second]] += product;
                if (second < first) information[own[second] * fit.parameters + own[first]] += product;
            }
            gradient[own[first]] += dot(rows + first * fit.pairs, residuals, fit.pairs);
        }
        *squares += dot(residuals, residuals, fit.pairs);
    }
    *scale = fit.scale;
    *inliers = fit.inliers;
    return finish(call);
}
