// The compiled form of homographies.py.
#include <math.h>

#include "numerics.h"

static void compose_into(const double *second, const double *first, double *product) {
    double adjugate[9];
    multiply_3x3(second, first, product);
    double scale = cbrt(fmax(fabs(adjugate_3x3(product, adjugate)), 1e-30));
    for (int i = 0; i < 9; i++) product[i] /= scale;
}

PyObject *compose(Call *call) {
    const double *second = take_doubles(call, "second", "3 3"), *first = take_doubles(call, "first", "3 3");
    double *product = give_doubles(call, "3 3");
    if (is_valid(call)) compose_into(second, first, product);
    return finish(call);
}

PyObject *motion_between(Call *call) {
    const double *before = take_doubles(call, "before", "3 3"), *after = take_doubles(call, "after", "3 3");
    double *motion = give_doubles(call, "3 3"), adjugate[9];
    if (!is_valid(call)) return finish(call);

    double sign = adjugate_3x3(before, adjugate) >= 0 ? 1 : -1;
    for (int i = 0; i < 9; i++) adjugate[i] *= sign;
    compose_into(after, adjugate, motion);
    return finish(call);
}
