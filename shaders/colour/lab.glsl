// Ordinary CIELab: sRGB under D65.
#include "colour/cielab.glsl"
#include "colour/srgb.glsl"

// ITU-R BT.709 primaries, by rows.
const mat3 LINEAR_TO_XYZ = mat3(
    0.412453, 0.357580, 0.180423,
    0.212671, 0.715160, 0.072169,
    0.019334, 0.119193, 0.950227);
const vec3 D65 = vec3(0.95047, 1.0, 1.08883);

vec3 linear_to_lab(vec3 linear) {
    return xyz_to_lab(linear * LINEAR_TO_XYZ / D65);
}

vec3 lab_to_linear(vec3 lab) {
    return lab_to_xyz(lab) * D65 * inverse(LINEAR_TO_XYZ);
}

vec3 srgb_to_lab(vec3 srgb) {
    return linear_to_lab(srgb_to_linear(srgb));
}

vec3 lab_to_srgb(vec3 lab) {
    return linear_to_srgb(lab_to_linear(lab));
}
