// The compiled form of priors.py.
#include "numerics.h"

PyObject *steps_under_priors(Call *call) {
    const double *information = take_doubles(call, "information", "p p");
    const double *gradient = take_doubles(call, "gradient", "p"), *precision = take_doubles(call, "precision", "p p");
    const double *diagonals = take_doubles(call, "diagonals", "k p"), *offset = take_doubles(call, "offset", "p");
    const Index size = size_of(call, 'p');
    double *steps = give_doubles(call, "k p"), *lengths = give_doubles(call, "k");
    double *normal = scratch(call, size * size, sizeof *normal);
    if (!release_interpreter(call)) return finish(call);

    for (Index prior = 0; prior < size_of(call, 'k'); prior++) {
        double *step = steps + prior * size;
        for (Index row = 0; row < size; row++) {
            const double *of_prior = precision + row * size, added = diagonals[prior * size + row];
            for (Index i = 0; i < size; i++) normal[row * size + i] = information[row * size + i] + of_prior[i];
            normal[row * size + row] += added;
            step[row] = gradient[row] - dot_doubles(of_prior, offset, size) - added * offset[row];
        }
        solve_positive(normal, step, size);
        for (Index i = 0; i < size; i++) lengths[prior] += step[i] * dot_doubles(information + i * size, step, size);
    }
    return finish(call);
}
