// The compiled form of resection.py.
#include "numerics.h"
#include "projection.h"

#include <string.h>

static const double TOLERANCES[] = {16, 6, 2, 2}, DAMPING = 10, BEHIND = 1e3;

typedef struct {
    double rotation[9];
    Vector3 position;
} Pose;

typedef struct {
    double values[2], jacobian[2][6], length;
} Residual;

static Vector3 in_camera(const Pose *pose, const double homogeneous[4]) {
    return plus(rotated(pose->rotation, vector_at(homogeneous)), scaled(pose->position, homogeneous[3]));
}

// The residual is whitened by its covariance, which is stretched along the point's epipolar line.
static Residual residual_of(const Pose *pose, const double *point, const double *spread, const double *seen,
                            double precision) {
    const Vector3 place = in_camera(pose, point), shift = in_camera(pose, spread);
    const Projection projection = project(place);
    const double along[2] = {precision * inner3(projection.by_point[0], shift),
                             precision * inner3(projection.by_point[1], shift)};
    const double root = sqrt(1 + along[0] * along[0] + along[1] * along[1]);
    Residual residual = {0};
    for (int row = 0; row < 2; row++) {
        Vector3 by_point = {0, 0, 0};
        for (int axis = 0; axis < 2; axis++) {
            double whitening = precision * ((row == axis) - along[row] * along[axis] / (root * (root + 1)));
            residual.values[row] += whitening * (projection.place[axis] - seen[axis]);
            by_point = plus(by_point, scaled(projection.by_point[axis], whitening));
        }
        by_pose(by_point, place, point[3], residual.jacobian[row]);
    }
    residual.length = sqrt(dot_doubles(residual.values, residual.values, 2)) + BEHIND * (place.z <= 0);
    return residual;
}

static void move(Pose *pose, const double step[6]) {
    double turn[9], rotation[9];
    rotation_by(vector_at(step), turn);
    multiply_3x3(turn, pose->rotation, rotation);
    memcpy(pose->rotation, rotation, sizeof rotation);
    pose->position = plus(rotated(turn, pose->position), vector_at(step + 3));
}

PyObject *refine_pose(Call *call) {
    const double *first_rotation = take_doubles(call, "rotation", "3 3");
    const double *first_position = take_doubles(call, "position", "3");
    const double *points = take_doubles(call, "points", "n 4"), *spreads = take_doubles(call, "spreads", "n 4");
    const double *seen = take_doubles(call, "seen", "n 2"), *weights = take_doubles(call, "weights", "n");
    const double precision = take_number(call);
    double *rotation = give_doubles(call, "3 3"), *position = give_doubles(call, "3");
    double *lengths = give_doubles(call, "n");
    if (!release_interpreter(call)) return finish(call);

    Pose pose = {.position = vector_at(first_position)};
    memcpy(pose.rotation, first_rotation, sizeof pose.rotation);
    for (size_t turn = 0; turn < sizeof TOLERANCES / sizeof *TOLERANCES; turn++) {
        double normal[36] = {0}, step[6] = {0};
        for (Index i = 0; i < size_of(call, 'n'); i++) {
            const Residual residual = residual_of(&pose, points + 4 * i, spreads + 4 * i, seen + 2 * i, precision);
            const double relative = residual.length / TOLERANCES[turn], weight = weights[i] / (1 + relative * relative);
            lengths[i] = residual.length;
            for (int axis = 0; axis < 2; axis++) {
                const double *slopes = residual.jacobian[axis];
                for (int row = 0; row < 6; row++) {
                    for (int k = 0; k < 6; k++) normal[6 * row + k] += weight * slopes[row] * slopes[k];
                    step[row] -= weight * slopes[row] * residual.values[axis];
                }
            }
        }
        for (int row = 0; row < 6; row++) normal[7 * row] += DAMPING;
        solve_positive(normal, step, 6);
        move(&pose, step);
    }
    memcpy(rotation, pose.rotation, sizeof pose.rotation);
    memcpy(position, (double[]){pose.position.x, pose.position.y, pose.position.z}, 3 * sizeof *position);
    return finish(call);
}
