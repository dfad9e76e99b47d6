// Gathers a part of one cell of the render into one slab. The model is looked up in the same grid, so equal pixels
// stay equal.
#include "compositor/frames/layers.glsl"
#include "compositor/passes/tone_map/grid.glsl"

uniform int parts;

layout(location = 0) out vec4 sums;
layout(location = 1) out vec4 weights;

void main() {
    const float VARIANCE = 5.0 / 6.0;  // Interpolating between levels adds the other sixth.
    ivec2 texel = ivec2(gl_FragCoord.xy);
    int slab = texel.x / cells.x, across = min(cell_side, CELL_SAMPLES);
    ivec2 corner = ivec2(texel.x - slab * cells.x, texel.y / parts) * cell_side;
    float spacing = float(cell_side) / float(across);
    float adapted = adapted_level();
    sums = weights = vec4(0.0);
    for (int y = texel.y % parts; y < across; y += parts) {
        for (int x = 0; x < across; x++) {
            ivec2 pixel = min(corner + ivec2((vec2(x, y) + 0.5) * spacing), frame_size - 1);
            vec4 layer = layers_at(address(pixel)).rendered;
            float level = level_of(layer.rgb, adapted);
            vec4 offset = level - 3.0 * float(slab) - LEVELS_IN_SLAB;
            vec4 weight = influence(layer) * exp(offset * offset * (-0.5 / VARIANCE)) / float(across * across);
            sums += weight * level;
            weights += weight;
        }
    }
}
