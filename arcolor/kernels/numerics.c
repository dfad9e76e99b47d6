#include "numerics.h"

#include <math.h>

// A compiler may not reorder one long sum of floats, but it can put independent sums in the lanes of a vector.
float dot(const float *first, const float *second, Index count) {
    enum { LANES = 16 };
    float sums[LANES] = {0}, total = 0;
    Index whole = count - count % LANES;
    for (Index i = 0; i < whole; i += LANES) {
        for (int lane = 0; lane < LANES; lane++) sums[lane] += first[i + lane] * second[i + lane];
    }
    for (Index i = whole; i < count; i++) total += first[i] * second[i];
    for (int lane = 0; lane < LANES; lane++) total += sums[lane];
    return total;
}

double dot_doubles(const double *first, const double *second, Index count) {
    enum { LANES = 4 };
    double sums[LANES] = {0}, total = 0;
    Index whole = count - count % LANES;
    for (Index i = 0; i < whole; i += LANES) {
        for (int lane = 0; lane < LANES; lane++) sums[lane] += first[i + lane] * second[i + lane];
    }
    for (Index i = whole; i < count; i++) total += first[i] * second[i];
    return total + sums[0] + sums[1] + sums[2] + sums[3];
}

// Moves the values below the pivot, and those equal to it if `or_equal`, to the front. Returns how many there are.
// It has no branch on the values, which a processor could not predict.
static Index partition(float *values, Index count, float pivot, bool or_equal) {
    Index moved = 0;
    for (Index i = 0; i < count; i++) {
        float value = values[i];
        values[i] = values[moved];
        values[moved] = value;
        moved += or_equal ? value <= pivot : value < pivot;
    }
    return moved;
}

// Quickselect (Hoare 1961).
float select_rank(float *values, Index count, Index rank) {
    count = partition(values, count, INFINITY, true);  // Without the NaNs.
    while (rank < count) {
        float pivot = values[count / 2];
        Index below = partition(values, count, pivot, false);
        if (rank < below) {
            count = below;
            continue;
        }
        Index up_to = below + partition(values + below, count - below, pivot, true);
        if (rank < up_to) return pivot;
        values += up_to;
        count -= up_to;
        rank -= up_to;
    }
    return NAN;
}

void solve_positive(double *matrix, double *vector, Index size) {
    // The lower triangle becomes L, where the matrix is L L', and the vector becomes the solution of L y = vector.
    for (Index row = 0; row < size; row++) {
        double *lower = matrix + row * size;
        for (Index i = 0; i < row; i++) {
            lower[i] = (lower[i] - dot_doubles(lower, matrix + i * size, i)) / matrix[i * size + i];
        }
        lower[row] = sqrt(lower[row] - dot_doubles(lower, lower, row));
        vector[row] = (vector[row] - dot_doubles(lower, vector, row)) / lower[row];
    }
    for (Index row = size - 1; row >= 0; row--) {
        vector[row] /= matrix[row * size + row];
        for (Index i = 0; i < row; i++) vector[i] -= matrix[row * size + i] * vector[row];
    }
}

void multiply_3x3(const double *first, const double *second, double *product) {
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            double sum = 0;
            for (int i = 0; i < 3; i++) sum += first[3 * row + i] * second[3 * i + column];
            product[3 * row + column] = sum;
        }
    }
}

// The adjugate, over the determinant.
double adjugate_3x3(const double *matrix, double *adjugate) {
    for (int row = 0; row < 3; row++) {
        const double *second = matrix + 3 * ((row + 1) % 3), *third = matrix + 3 * ((row + 2) % 3);
        for (int column = 0; column < 3; column++) {
            int next = (column + 1) % 3, last = (column + 2) % 3;
            adjugate[3 * column + row] = second[next] * third[last] - second[last] * third[next];
        }
    }
    return matrix[0] * adjugate[0] + matrix[1] * adjugate[3] + matrix[2] * adjugate[6];
}
