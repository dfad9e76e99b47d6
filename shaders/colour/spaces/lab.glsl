#include "colour/lab.glsl"

// The box around all sRGB colours.
const vec3 LOWEST = vec3(0.0, -87.0, -108.0), HIGHEST = vec3(100.0, 99.0, 95.0);
// A deviation below this is rounding.
const vec3 FLAT = vec3(0.25);

vec3 srgb_to_space(vec3 srgb) {
    return srgb_to_lab(srgb);
}

vec3 space_to_srgb(vec3 lab) {
    return lab_to_srgb(lab);
}
