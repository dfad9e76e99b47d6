// The compiled form of bundle.py.
#include "numerics.h"
#include "projection.h"

enum { BY_ZOOM, BY_STRETCH, BY_KEYFRAME, BY_HOST = BY_KEYFRAME + 6, COLUMNS = BY_HOST + 6, BY_DEPTH = COLUMNS, ROW };

typedef struct {
    const double *optics, *rotations, *positions, *points, *nominal;
    const int64_t *hosts, *observed, *keyframes;
    double precision, inverse_zoom;
} Bundle;

// One observation's point, on its way from its host to the keyframe that sees it.
typedef struct {
    const double *point, *rotation, *host_rotation;
    Vector3 host_ray, baseline, in_camera;
} Transfer;

static Bundle take_bundle(Call *call) {
    Bundle bundle = {0};
    bundle.optics = take_doubles(call, "optics", "2");
    bundle.rotations = take_doubles(call, "rotations", "k 3 3");
    bundle.positions = take_doubles(call, "positions", "k 3");
    bundle.points = take_doubles(call, "points", "p 3");
    bundle.hosts = take_indices(call, "hosts", "p", size_of(call, 'k'));
    bundle.observed = take_indices(call, "observed", "n", size_of(call, 'p'));
    bundle.keyframes = take_indices(call, "keyframes", "n", size_of(call, 'k'));
    bundle.nominal = take_doubles(call, "nominal", "n 2");
    bundle.precision = take_number(call);
    if (bundle.optics) bundle.inverse_zoom = exp(-bundle.optics[0]);
    return bundle;
}

static double squared_length(const double nominal[2]) {
    return nominal[0] * nominal[0] + nominal[1] * nominal[1];
}

static Vector3 ray_of(const Bundle *bundle, const double nominal[2]) {
    double factor = (1 + bundle->optics[1] * squared_length(nominal)) * bundle->inverse_zoom;
    return (Vector3){factor * nominal[0], factor * nominal[1], 1};
}

static Transfer transfer_of(const Bundle *bundle, Index observation) {
    const int64_t point = bundle->observed[observation], keyframe = bundle->keyframes[observation];
    const int64_t host = bundle->hosts[point];
    Transfer transfer = {.point = bundle->points + 3 * point};
    transfer.rotation = bundle->rotations + 9 * keyframe;
    transfer.host_rotation = bundle->rotations + 9 * host;
    transfer.host_ray = ray_of(bundle, transfer.point);
    Vector3 host_position = unrotated(transfer.host_rotation, vector_at(bundle->positions + 3 * host));
    transfer.baseline = minus(vector_at(bundle->positions + 3 * keyframe), rotated(transfer.rotation, host_position));
    Vector3 direction = rotated(transfer.rotation, unrotated(transfer.host_rotation, transfer.host_ray));
    transfer.in_camera = plus(direction, scaled(transfer.baseline, transfer.point[2]));
    return transfer;
}

PyObject *reprojection_residuals(Call *call) {
    const Bundle bundle = take_bundle(call);
    double *residuals = give_doubles(call, "n 2");
    if (!release_interpreter(call)) return finish(call);

    for (Index i = 0; i < size_of(call, 'n'); i++) {
        const Projection projection = project(transfer_of(&bundle, i).in_camera);
        const Vector3 seen = ray_of(&bundle, bundle.nominal + 2 * i);
        residuals[2 * i] = bundle.precision * (projection.place[0] - seen.x);
        residuals[2 * i + 1] = bundle.precision * (projection.place[1] - seen.y);
    }
    return finish(call);
}

PyObject *reprojection_jacobian(Call *call) {
    const Bundle bundle = take_bundle(call);
    double *slopes = give_doubles(call, "n 2 15");
    if (!release_interpreter(call)) return finish(call);

    for (Index i = 0; i < size_of(call, 'n'); i++) {
        const Transfer transfer = transfer_of(&bundle, i);
        const Projection projection = project(transfer.in_camera);
        const double *point = transfer.point, *nominal = bundle.nominal + 2 * i;
        for (int axis = 0; axis < 2; axis++, slopes += ROW) {
            const Vector3 by_point = projection.by_point[axis];
            const Vector3 by_ray = rotated(transfer.host_rotation, unrotated(transfer.rotation, by_point));
            const double host_bend = (by_ray.x * point[0] + by_ray.y * point[1]) * squared_length(point);
            slopes[BY_ZOOM] = projection.place[axis] - by_ray.x * transfer.host_ray.x - by_ray.y * transfer.host_ray.y;
            slopes[BY_STRETCH] = (host_bend - nominal[axis] * squared_length(nominal)) * bundle.inverse_zoom;
            by_pose(by_point, transfer.in_camera, point[2], slopes + BY_KEYFRAME);
            by_pose(scaled(by_ray, -1), transfer.host_ray, point[2], slopes + BY_HOST);
            slopes[BY_DEPTH] = inner3(by_point, transfer.baseline);
            for (int column = 0; column < ROW; column++) slopes[column] *= bundle.precision;
        }
    }
    return finish(call);
}

// The cameras' equations, and one point's coupling to the cameras as a sparse vector.
typedef struct {
    Index size, coupled;
    double *matrix, *gradient, *diagonal, *coupling;
    Index *coupled_columns;
    bool *is_coupled;
} Equations;

// Adds one observation to the lower triangle of the equations, and to its point's coupling.
static void add_observation(Equations *equations, const double *x, const double residual[2], const int64_t *columns) {
    const double *y = x + ROW;
    for (int i = 0; i < COLUMNS; i++) {
        const Index row = columns[i];
        if (row == equations->size) continue;
        for (int j = 0; j < COLUMNS; j++) {
            if (columns[j] > row) continue;
            const double product = x[i] * x[j] + y[i] * y[j];
            equations->matrix[row * equations->size + columns[j]] += product;
            if (columns[j] == row) equations->diagonal[row] += product;
        }
        equations->gradient[row] += x[i] * residual[0] + y[i] * residual[1];
        equations->coupling[row] += x[i] * x[BY_DEPTH] + y[i] * y[BY_DEPTH];
        if (!equations->is_coupled[row]) equations->coupled_columns[equations->coupled++] = row;
        equations->is_coupled[row] = true;
    }
}

// Subtracts a point's part of the Schur complement from the lower triangle, and clears the coupling for the next.
static void eliminate_point(Equations *equations, double variance, double gradient) {
    const Index *columns = equations->coupled_columns;
    for (Index i = 0; i < equations->coupled; i++) {
        const double factor = variance * equations->coupling[columns[i]];
        equations->gradient[columns[i]] -= factor * gradient;
        for (Index j = 0; j <= i; j++) {
            const Index row = Py_MAX(columns[i], columns[j]), column = Py_MIN(columns[i], columns[j]);
            equations->matrix[row * equations->size + column] -= factor * equations->coupling[columns[j]];
        }
    }
    for (Index i = 0; i < equations->coupled; i++) {
        equations->coupling[columns[i]] = 0;
        equations->is_coupled[columns[i]] = false;
    }
    equations->coupled = 0;
}

PyObject *eliminate_depths(Call *call) {
    const double *variances = take_doubles(call, "variances", "p"), *gradient = take_doubles(call, "gradient", "p");
    const Index size = take_integer(call, "size", 1, 1 << 15), points = size_of(call, 'p');
    const double *jacobian = take_doubles(call, "jacobian", "n 2 15");
    const double *residuals = take_doubles(call, "residuals", "n 2");
    const int64_t *observed = take_indices(call, "observed", "n", points);
    const int64_t *columns = take_indices(call, "columns", "n 14", size + 1);
    define_size(call, 's', size);
    Equations equations = {.size = size};
    equations.matrix = give_doubles(call, "s s");
    equations.gradient = give_doubles(call, "s");
    equations.diagonal = give_doubles(call, "s");
    equations.coupling = scratch(call, size, sizeof(double));
    equations.coupled_columns = scratch(call, size, sizeof(Index));
    equations.is_coupled = scratch(call, size, sizeof(bool));
    // Each point's observations form a linked list, which ends with -1.
    Index *first = scratch(call, points, sizeof(Index)), *next = scratch(call, size_of(call, 'n'), sizeof(Index));
    if (!release_interpreter(call)) return finish(call);

    for (Index point = 0; point < points; point++) first[point] = -1;
    for (Index i = size_of(call, 'n') - 1; i >= 0; i--) {
        next[i] = first[observed[i]];
        first[observed[i]] = i;
    }
    for (Index point = 0; point < points; point++) {
        for (Index i = first[point]; i >= 0; i = next[i]) {
            add_observation(&equations, jacobian + 2 * ROW * i, residuals + 2 * i, columns + COLUMNS * i);
        }
        eliminate_point(&equations, variances[point], gradient[point]);
    }
    for (Index row = 0; row < size; row++) {
        for (Index i = 0; i < row; i++) equations.matrix[i * size + row] = equations.matrix[row * size + i];
    }
    return finish(call);
}
