// Eigenvalues and eigenvectors of a symmetric matrix, by Jacobi's rotations. They keep the small eigenvalues accurate
// beside the large ones, which the closed form does not.

struct Eigen {
    vec3 values;
    mat3 vectors;  // In columns.
};

mat3 diagonal(vec3 values) {
    return mat3(values.x, 0.0, 0.0, 0.0, values.y, 0.0, 0.0, 0.0, values.z);
}

Eigen decompose(mat3 m) {
    const int SWEEPS = 5;
    const mat3 NEXT_AXES = mat3(0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0);
    mat3 vectors = mat3(1.0);
    // Each step clears m[0][1], and then renames the axes so that another pair comes first.
    for (int i = 0; i < 3 * SWEEPS; i++) {
        float gap = 0.5 * (m[1][1] - m[0][0]), off = m[0][1];
        float tangent = (gap < 0.0 ? -off : off) / max(abs(gap) + length(vec2(gap, off)), abs(off) + 1e-30);
        float c = inversesqrt(1.0 + tangent * tangent), s = tangent * c;
        mat3 turn = mat3(c, -s, 0.0, s, c, 0.0, 0.0, 0.0, 1.0) * NEXT_AXES;
        m = transpose(turn) * m * turn;
        vectors = vectors * turn;
    }
    return Eigen(vec3(m[0][0], m[1][1], m[2][2]), vectors);
}

mat3 square_root(mat3 m) {
    Eigen eigen = decompose(m);
    return eigen.vectors * diagonal(sqrt(max(eigen.values, 0.0))) * transpose(eigen.vectors);
}
