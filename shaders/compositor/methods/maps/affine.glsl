// A matrix and a shift, by rows.

vec3 map_colour(vec3 srgb, vec4 k[COEFFICIENTS]) {
    return vec4(srgb, 1.0) * mat3x4(k[0], k[1], k[2]);
}
