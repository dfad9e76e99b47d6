// Solves for maps/affine.glsl: of the linear maps that give the source the target's covariance, the one that moves
// colours least. Pitie and Kokaram 2007: with S and T the covariances, it is S^-1/2 (S^1/2 T S^1/2)^1/2 S^-1/2.
#include "compositor/methods/eigen.glsl"
#include "compositor/passes/solve/solution.glsl"
#include "compositor/methods/source_colour.glsl"

mat3 covariance_matrix(Moments m) {
    vec3 v = m.variance, c = m.covariance;
    return mat3(v.x, c.x, c.z, c.x, v.y, c.y, c.z, c.y, v.z);
}

// Works along the source's principal axes, where S is diagonal. An axis on which the source is flat has no spread to
// scale, so it is left out of the problem and only shifted.
mat3 transport(mat3 source, mat3 target) {
    Eigen principal = decompose(source);
    mat3 axes = principal.vectors;
    vec3 spread = sqrt(max(principal.values, 0.0)), has_spread = step(FLAT, spread);
    mat3 root = diagonal(has_spread * spread), inverse_root = diagonal(has_spread / max(spread, FLAT));
    mat3 along_axes = inverse_root * square_root(root * transpose(axes) * target * axes * root) * inverse_root;
    return axes * (along_axes + diagonal(1.0 - has_spread)) * transpose(axes);
}

Solution solve() {
    Moments source = merge_all(whole_pane(SOURCE)), target = merge_all(whole_pane(TARGET));
    bool known = source.weight > 0.0 && target.weight > 0.0;
    mat3 m = known ? transport(covariance_matrix(source), covariance_matrix(target)) : mat3(1.0);
    vec3 shift = known ? target.mean - source.mean * m : vec3(0.0);
    vec4 k[3] = vec4[3](vec4(m[0], shift.x), vec4(m[1], shift.y), vec4(m[2], shift.z));
    return Solution(k, known, source_colour(source), 0.0, false);
}
