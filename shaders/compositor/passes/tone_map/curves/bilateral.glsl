// Durand and Dorsey 2002: compresses the filtered base about the log-average, and keeps the detail.
// The compression stands for the slope, as in section 8 of Mantiuk et al. 2009.
#include "compositor/passes/tone_map/curve.glsl"
#include "compositor/passes/tone_map/grid.glsl"

uniform sampler2D grid0, grid1;
uniform float key, contrast;

// Where nothing near is alike, a pixel is its own base.
float base_level(float level) {
    const float OWN_WEIGHT = 1e-3;
    float slab = clamp(floor(level / 3.0), 0.0, float(SLABS - 1));
    vec2 cell = clamp(gl_FragCoord.xy / float(cell_side), vec2(0.5), vec2(cells) - 0.5);
    vec2 place = (cell / vec2(cells) + vec2(slab, 0.0)) / vec2(SLABS, 1);
    vec4 near = max(1.0 - abs(level - 3.0 * slab - LEVELS_IN_SLAB), 0.0);
    float sum = dot(textureLod(grid0, place, 0.0), near), weight = dot(textureLod(grid1, place, 0.0), near);
    return (sum + OWN_WEIGHT * level) / (weight + OWN_WEIGHT);
}

Toned tone(vec3 radiance) {
    float gain = exposure * key * exp(-adapted_level());
    float base = (base_level(level_of(radiance, adapted_level())) - 1.5 * float(SLABS)) * LEVEL;
    return Toned(gain, gain * luminance(radiance) * exp((contrast - 1.0) * base), contrast);
}
