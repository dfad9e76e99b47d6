// The pixels with (x + PITCH * y) % period == 0. A cell is a tile.
#include "include/tiles.glsl"

const int PITCH = TILE + 1;

uniform sampler2D total0, total1;  // What count_tiles.frag finds, for the whole frame.
uniform int most_samples;
uniform int camera_period;
uniform int periods[PERIODS];
uniform float source_samples;

int source_period() {
    float covered = texelFetch(total0, ivec2(0), 0).x;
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

// The source's samples are numbered over the box around it. If they lie too thinly in that, fewer are taken.
Numbering number_samples(bool of_source) {
    ivec4 region = ivec4(0, 0, frame_size);
    int period = camera_period;
    if (of_source) {
        region = box_around_source(total1);
        period = source_period();
        for (int i = 1; i < PERIODS; i++) {
            if (period < periods[i] && (region.z + period - 1) / period * region.w > most_samples) period = periods[i];
        }
    }
    int columns = (region.z + period - 1) / period;
    return Numbering(columns * region.w, max(columns, 1), period, region);
}

vec4 numbered_sample(Numbering numbering, int four, int lane, bool of_source) {
    int number = 4 * four + lane, row = number / numbering.columns, period = numbering.period;
    ivec2 pixel = numbering.region.xy + ivec2((number - row * numbering.columns) * period, row);
    pixel.x += period - 1 - (pixel.x + PITCH * pixel.y + period - 1) % period;
    vec4 texel = sample_at(address(min(pixel, frame_size - 1)), of_source);
    return vec4(texel.rgb, pixel.x < frame_size.x ? texel.a : 0.0);
}
