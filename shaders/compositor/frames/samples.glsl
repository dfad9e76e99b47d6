// The pixels to measure, shared out among a grid of cells; see arcolor/compositor/frames/lattice.py. Each file in samples/ has
//
//     float visit_samples(ivec2 cell, bool of_source)
//
// which passes each sample in the cell to ADD_SAMPLE, if that is defined, and says how many pixels each stands for.
// For a pass that takes them by number instead, it has
//
//     Numbering number_samples(bool of_source)
//     vec4 numbered_sample(Numbering numbering, int four, int lane, bool of_source)
//
// where the sample is number 4 * four + lane. Alpha is its weight, and may be 0.
#include "compositor/frames/layers.glsl"

#ifndef ADD_SAMPLE
#define ADD_SAMPLE(texel)
#endif

struct Numbering {
    int count;
    int columns;  // How many there are in each row of the region.
    int period;
    ivec4 region;  // x, y, width and height.
};

vec4 sample_at(Address pixel, bool of_source) {
    return of_source ? source_at(pixel) : camera_at(pixel);
}

// Any number of points, evenly spread by the R2 sequence (Roberts 2018). Each file has `scattered_sample` for them.
ivec2 scattered(int index, ivec2 size) {
    uvec2 turns = uint(index) * uvec2(0xC13FA9A9u, 0x91E10DA5u) >> 16;
    return ivec2(turns * uvec2(size) >> 16);
}

#include SAMPLES
