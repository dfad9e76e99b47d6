// Keeps the colour's ratios. Mantiuk et al. 2009, equation 1.

const vec2 SIGMOID = vec2(0.0, 1.0);

vec3 correct(vec3 radiance, Toned toned, float s) {
    return ratios(radiance) * toned.luminance;
}
