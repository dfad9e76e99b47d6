// CIELab (E), Spelitz's choice: the stored values with white at (1, 1, 1).
#include "colour/cielab.glsl"
#include "colour/illuminant_e.glsl"

// The box around all sRGB colours.
const vec3 LOWEST = vec3(0.0, -95.0, -110.0), HIGHEST = vec3(100.0, 94.0, 91.0);
// A deviation below this is rounding, or the trace of colour that the matrix gives to greys.
const vec3 FLAT = vec3(0.25);

vec3 srgb_to_space(vec3 srgb) {
    return xyz_to_lab(srgb * RGB_TO_XYZ_E);
}

vec3 space_to_srgb(vec3 lab) {
    return lab_to_xyz(lab) * inverse(RGB_TO_XYZ_E);
}
