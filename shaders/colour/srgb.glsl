// The sRGB transfer function, IEC 61966-2-1.

vec3 srgb_to_linear(vec3 srgb) {
    return mix(srgb / 12.92, pow((max(srgb, 0.0) + 0.055) / 1.055, vec3(2.4)), greaterThan(srgb, vec3(0.04045)));
}

vec3 linear_to_srgb(vec3 linear) {
    const float KNEE = 0.0031308;
    return mix(linear * 12.92, 1.055 * pow(max(linear, KNEE), vec3(1.0 / 2.4)) - 0.055, greaterThan(linear, vec3(KNEE)));
}
