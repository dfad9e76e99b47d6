// No curve at all.
#include "tone/curve.glsl"

Toned tone(vec3 radiance) {
    return Toned(exposure, exposure * luminance(radiance), 1.0);
}
