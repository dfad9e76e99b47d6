// Luminance of linear Rec. 709 colours, and its logarithm.
#include "compositor/frames/input.glsl"

float luminance(vec3 radiance) {
    return dot(radiance, vec3(0.2126, 0.7152, 0.0722));
}

// Spelitz's thesis, 2.1. The constant is its delta, for black.
float log_luminance(vec3 radiance) {
    return log(1e-6 + luminance(radiance));
}

// How much a pixel counts towards its surroundings. An infinite one would swamp them.
float influence(vec4 layer) {
    return all(lessThan(layer.rgb, vec3(BRIGHTEST))) ? layer.a : 0.0;
}
