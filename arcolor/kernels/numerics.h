// Small numerical routines that the kernels share.
#pragma once

#include "call.h"

// These two return `limit` for a NaN, as NumPy's fmax and fmin do.
static inline float at_least(float value, float limit) {
    return value > limit ? value : limit;
}

static inline float at_most(float value, float limit) {
    return value < limit ? value : limit;
}

// This returns NaN for a NaN, as NumPy's clip does.
static inline float clip(float value, float lowest, float highest) {
    return value < lowest ? lowest : value > highest ? highest : value;
}

// This returns NaN if either is NaN, as NumPy's maximum does.
static inline float larger(float first, float second) {
    return first > second || first != first ? first : second;
}

static inline float square(float value) {
    return value * value;
}

float dot(const float *first, const float *second, Index count);
double dot_doubles(const double *first, const double *second, Index count);

// Returns what would be at `rank` if the values were sorted with NaN last. It reorders them.
float select_rank(float *values, Index count, Index rank);

// Solves a symmetric, positive definite system by Cholesky's method. The solution replaces `vector`, and `matrix` is
// overwritten. Any other system gives infinities or NaN.
void solve_positive(double *matrix, double *vector, Index size);

// For 3x3 matrices. The result may not share memory with an argument.
void multiply_3x3(const double *first, const double *second, double *product);
// The adjugate is the inverse times the determinant, which is returned.
double adjugate_3x3(const double *matrix, double *adjugate);
