// No curve at all.
#include "compositor/passes/tone_map/curve.glsl"

Toned tone(vec3 radiance) {
    return Toned(exposure, exposure * luminance(radiance), 1.0);
}
