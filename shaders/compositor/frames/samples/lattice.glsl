// The pixels with (x + PITCH * y) % period == 0. A cell is a tile, or a part of one.
#include "compositor/frames/tiles.glsl"

const int PITCH = TILE + 1;

uniform ivec2 cell_size;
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

// Counting along rows of PITCH, whose ends lie outside the cell, the samples are evenly spaced.
float visit_samples(ivec2 cell, bool of_source) {
    int period = of_source ? source_period() : camera_period;
    ivec2 corner = cell * cell_size;
    ivec2 size = of_source && !is_covered(corner / TILE) ? ivec2(0) : size_in_frame(corner, cell_size);
    int end = (size.y - 1) * PITCH + size.x;
    for (int i = (period - (corner.x + PITCH * corner.y) % period) % period; i < end; i += period) {
        int y = int((float(i) + 0.5) * (1.0 / float(PITCH))), x = i - y * PITCH;
        vec4 texel = sample_at(address(corner + ivec2(min(x, size.x - 1), y)), of_source);
        ADD_SAMPLE(vec4(texel.rgb, x < size.x ? texel.a : 0.0));
    }
    return float(period);
}

// The source's samples are numbered over the box around it. If they lie too thinly in that, fewer are taken.
Numbering number_samples(bool of_source) {
    ivec4 region = ivec4(0, 0, frame_size);
    int period = camera_period;
    if (of_source) {
        region = box_around_source();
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

Address scattered_sample(int index) {
    return address(scattered(index, frame_size));
}
