// Keeps the luminance exactly. Mantiuk et al. 2009, equation 3.

const vec2 SIGMOID = vec2(2.3892, 0.8552);

vec3 correct(vec3 radiance, Toned toned, float s) {
    return ((ratios(radiance) - 1.0) * s + 1.0) * toned.luminance;
}
