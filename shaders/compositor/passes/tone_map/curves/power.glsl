// Mantiuk et al. 2009, equation 4.
#include "compositor/passes/tone_map/curve.glsl"

uniform float contrast;

Toned tone(vec3 radiance) {
    return Toned(exposure, pow(max(exposure * luminance(radiance), 1e-30), contrast), contrast);
}
