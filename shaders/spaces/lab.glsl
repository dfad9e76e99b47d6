#include "include/lab.glsl"

// A deviation below this is rounding.
const vec3 FLAT = vec3(0.25);

vec3 srgb_to_space(vec3 srgb) {
    return srgb_to_lab(srgb);
}

vec3 space_to_srgb(vec3 lab) {
    return lab_to_srgb(lab);
}
