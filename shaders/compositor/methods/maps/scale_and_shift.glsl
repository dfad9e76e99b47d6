// Scales and shifts each axis of a colour space.
#include SPACE

vec3 map_colour(vec3 srgb, vec4 k[COEFFICIENTS]) {
    return space_to_srgb(srgb_to_space(srgb) * k[0].xyz + k[1].xyz);
}
