// Vectors, and a pinhole projection with its derivatives. It is the compiled form of projection.py.
#pragma once

#include <math.h>

typedef struct {
    double x, y, z;
} Vector3;

static inline Vector3 vector_at(const double *values) {
    return (Vector3){values[0], values[1], values[2]};
}

static inline Vector3 scaled(Vector3 vector, double factor) {
    return (Vector3){factor * vector.x, factor * vector.y, factor * vector.z};
}

static inline Vector3 plus(Vector3 first, Vector3 second) {
    return (Vector3){first.x + second.x, first.y + second.y, first.z + second.z};
}

static inline Vector3 minus(Vector3 first, Vector3 second) {
    return plus(first, scaled(second, -1));
}

static inline double inner3(Vector3 first, Vector3 second) {
    return first.x * second.x + first.y * second.y + first.z * second.z;
}

static inline Vector3 rotated(const double rotation[9], Vector3 vector) {
    const Vector3 x = vector_at(rotation), y = vector_at(rotation + 3), z = vector_at(rotation + 6);
    return (Vector3){inner3(x, vector), inner3(y, vector), inner3(z, vector)};
}

static inline Vector3 unrotated(const double rotation[9], Vector3 vector) {
    const Vector3 x = vector_at(rotation), y = vector_at(rotation + 3), z = vector_at(rotation + 6);
    return plus(plus(scaled(x, vector.x), scaled(y, vector.y)), scaled(z, vector.z));
}

// A point's x and y at z = 1, and the gradient of each.
typedef struct {
    double place[2];
    Vector3 by_point[2];
} Projection;

static inline Projection project(Vector3 point) {
    const double nearest = 0.02, nearness = 1 / (point.z < nearest ? nearest : point.z);
    const double x = point.x * nearness, y = point.y * nearness;
    return (Projection){{x, y}, {{nearness, 0, -x * nearness}, {0, nearness, -y * nearness}}};
}

static inline void by_pose(Vector3 by_point, Vector3 point, double inverse_depth, double slopes[6]) {
    slopes[0] = point.y * by_point.z - point.z * by_point.y;
    slopes[1] = point.z * by_point.x - point.x * by_point.z;
    slopes[2] = point.x * by_point.y - point.y * by_point.x;
    slopes[3] = by_point.x * inverse_depth;
    slopes[4] = by_point.y * inverse_depth;
    slopes[5] = by_point.z * inverse_depth;
}

static inline void rotation_by(Vector3 vector, double rotation[9]) {
    const double angle = fmax(sqrt(inner3(vector, vector)), 1e-12), sine = sin(angle), cosine = cos(angle);
    const double axis[3] = {vector.x / angle, vector.y / angle, vector.z / angle};
    const double cross[9] = {0, -axis[2], axis[1], axis[2], 0, -axis[0], -axis[1], axis[0], 0};
    for (int i = 0; i < 9; i++) {
        rotation[i] = (i % 4 == 0) * cosine + sine * cross[i] + (1 - cosine) * axis[i / 3] * axis[i % 3];
    }
}
