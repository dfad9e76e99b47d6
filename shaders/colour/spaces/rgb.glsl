// The stored values themselves.

// The box around all sRGB colours.
const vec3 LOWEST = vec3(0.0), HIGHEST = vec3(1.0);
// A deviation below this is rounding.
const vec3 FLAT = vec3(0.002);

vec3 srgb_to_space(vec3 srgb) {
    return srgb;
}

vec3 space_to_srgb(vec3 rgb) {
    return rgb;
}
