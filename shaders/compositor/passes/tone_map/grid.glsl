// A bilateral grid of log luminance (Chen, Paris and Durand 2007): cells of the frame, by levels around the
// log-average. A texel holds four levels of one cell, the last of which is the first of the next slab. Slabs lie side
// by side.
#include "compositor/passes/tone_map/adaptation.glsl"
#include "compositor/passes/tone_map/luminance.glsl"

const int SLABS = 8;
const int CELL_SAMPLES = 8;  // A side, at most.
const float LEVEL = 0.4 * log(10.0);  // The filter's deviation in range, as in Durand and Dorsey 2002.
const vec4 LEVELS_IN_SLAB = vec4(0.0, 1.0, 2.0, 3.0);

uniform int cell_side;
uniform ivec2 cells;

float level_of(vec3 radiance, float adapted) {
    return (log_luminance(radiance) - adapted) / LEVEL + 1.5 * float(SLABS);
}
