// Keeps the hue better than the luminance. Mantiuk et al. 2009, equation 2.

const vec2 SIGMOID = vec2(1.6774, 0.9925);

vec3 correct(vec3 radiance, Toned toned, float s) {
    vec3 ratio = ratios(radiance);
    return mix(vec3(s > 0.0 ? 0.0 : 1.0), pow(ratio, vec3(s)), greaterThan(ratio, vec3(0.0))) * toned.luminance;
}
