// What a file in curves/ returns from `Toned tone(vec3 radiance)`.
#include "compositor/passes/tone_map/luminance.glsl"

uniform float exposure;

struct Toned {
    float gain;       // What the radiance was multiplied by before the curve. It makes the reference white 1.
    float luminance;  // After the curve, with the display's white as 1.
    float slope;      // Of the curve on a log-log plot: Mantiuk et al. 2009, equation 6.
};
