// Compares two sets of coefficients for the map that is included first.
#include "colour/lab.glsl"

// A steep map can send a colour far enough out of gamut to overflow.
vec3 mapped_lab(vec3 srgb, vec4 k[COEFFICIENTS]) {
    return srgb_to_lab(clamp(map_colour(srgb, k), -1.0, 2.0));
}

// The most that two maps disagree about the corners of a cube of ordinary colours, in Lab units.
float disagreement(vec4 a[COEFFICIENTS], vec4 b[COEFFICIENTS]) {
    float most = 0.0;
    for (int corner = 0; corner < 8; corner++) {
        vec3 colour = mix(vec3(0.15), vec3(0.85), vec3(ivec3(corner) >> ivec3(0, 1, 2) & 1));
        most = max(most, distance(mapped_lab(colour, a), mapped_lab(colour, b)));
    }
    return most;
}
