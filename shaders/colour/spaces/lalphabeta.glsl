// The logarithmic cone-opponent space of Ruderman et al. 1998. Spelitz's thesis, 3.2 to 3.6.
#include "colour/illuminant_e.glsl"

// The box around all sRGB colours.
const vec3 LOWEST = vec3(-6.93, -0.97, -0.21), HIGHEST = vec3(0.0, 0.87, 0.21);
// A deviation below this is rounding.
const vec3 FLAT = vec3(0.002, 0.0005, 0.0001);

// The thesis feeds this RGB by mistake.
const mat3 XYZ_TO_LMS = mat3(
     0.3897, 0.6890, -0.0787,
    -0.2298, 1.1834,  0.0464,
     0.0000, 0.0000,  1.0000);
const mat3 LOG_LMS_TO_AXES = mat3(
    vec3(1.0,  1.0,  1.0) / sqrt(3.0),
    vec3(1.0,  1.0, -2.0) / sqrt(6.0),
    vec3(1.0, -1.0,  0.0) / sqrt(2.0));
const float DARKEST = 1e-4;  // Black has no logarithm. This is the weakest response to a colour that 8 bits can hold.
const float LOG2_OF_10 = log2(10.0);

vec3 srgb_to_space(vec3 srgb) {
    return log2(max(srgb * (RGB_TO_XYZ_E * XYZ_TO_LMS), DARKEST)) / LOG2_OF_10 * LOG_LMS_TO_AXES;
}

vec3 space_to_srgb(vec3 axes) {
    vec3 log_lms = LOG_LMS_TO_AXES * axes;  // The matrix is a rotation, so its transpose undoes it.
    return exp2(min(log_lms, 30.0) * LOG2_OF_10) * inverse(RGB_TO_XYZ_E * XYZ_TO_LMS);
}
