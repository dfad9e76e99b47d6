// Noise is described along three perpendicular axes, since a camera has more in lightness than in colour.
const mat3 GRAIN_AXES = mat3(vec3(1, 1, 1) / sqrt(3.0), vec3(1, 0, -1) / sqrt(2.0), vec3(1, -2, 1) / sqrt(6.0));
