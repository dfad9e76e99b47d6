// The linear opponent space of Reinhard et al. 2004, equation 1.

// The box around all sRGB colours.
const vec3 LOWEST = vec3(0.0, -0.642, -0.131), HIGHEST = vec3(1.7265, 0.648, 0.131);
// A deviation below this is rounding, or the trace of colour that the matrix gives to greys.
const vec3 FLAT = vec3(0.004, 0.004, 0.0005);

const mat3 RGB_TO_OPPONENT = mat3(
    0.3475,  0.8231,  0.5559,
    0.2162,  0.4316, -0.6411,
    0.1304, -0.1033, -0.0269);

vec3 srgb_to_space(vec3 srgb) {
    return srgb * RGB_TO_OPPONENT;
}

vec3 space_to_srgb(vec3 opponent) {
    return opponent * inverse(RGB_TO_OPPONENT);
}
