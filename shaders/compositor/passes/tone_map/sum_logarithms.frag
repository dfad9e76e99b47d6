// For each cell: the weighted sum of the model's log luminances and its weight, and then the same of the render.
#include "compositor/frames/layers.glsl"
#include "compositor/frames/tiles.glsl"
#include "compositor/passes/tone_map/luminance.glsl"

uniform ivec2 cell_size;

out vec4 sums;

vec2 term(vec4 layer) {
    return influence(layer) * vec2(log_luminance(layer.rgb), 1.0);
}

void main() {
    ivec2 corner = ivec2(gl_FragCoord.xy) * cell_size, tile = corner / TILE, size = size_in_frame(corner, cell_size);
    if (!is_covered(tile) && !is_touched(tile)) size = ivec2(0);
    sums = vec4(0.0);
    for (int y = 0; y < size.y; y++) {
        for (int x = 0; x < size.x; x++) {
            Layers at = layers_at(address(corner + ivec2(x, y)));
            sums += vec4(term(at.real), term(at.rendered));
        }
    }
}
