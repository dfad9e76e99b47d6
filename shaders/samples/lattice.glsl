// The pixels with (x + PITCH * y) % period == 0. A cell is a tile.
#include "include/tiles.glsl"

const int PITCH = TILE + 1;

uniform sampler2D total;  // The sum of all tiles.
uniform int camera_period;
uniform int periods[PERIODS];
uniform float source_samples;

int source_period() {
    float covered = texelFetch(total, ivec2(0), 0).x;
    int period = 1;
    for (int i = 0; i < PERIODS; i++) period = float(periods[i]) * source_samples <= covered ? periods[i] : period;
    return period;
}

// Counting along rows of PITCH, the last pixel of each lying outside the tile, the samples are evenly spaced.
float visit_samples(ivec2 tile, bool of_source) {
    int period = of_source ? source_period() : camera_period;
    ivec2 size = of_source && !is_covered(tile) ? ivec2(0) : tile_size(tile);
    for (int i = (period - TILE * (tile.x + PITCH * tile.y) % period) % period; i < size.y * PITCH; i += period) {
        int y = int((float(i) + 0.5) * (1.0 / float(PITCH))), x = i - y * PITCH;
        vec4 texel = sample_at(address(tile * TILE + ivec2(min(x, size.x - 1), y)), of_source);
        ADD_SAMPLE(vec4(texel.rgb, x < size.x ? texel.a : 0.0));
    }
    return float(period);
}
