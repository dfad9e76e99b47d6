// The new lightness with the original's chroma, scaled. Mantiuk et al. 2009, section 6.
#include "colour/lab.glsl"

const vec2 SIGMOID = vec2(38.7889, 1.5856);

vec3 correct(vec3 radiance, Toned toned, float s) {
    vec2 chroma = linear_to_lab(radiance * toned.gain).yz;
    return lab_to_linear(vec3(xyz_to_lab(vec3(toned.luminance)).x, s * chroma));
}
