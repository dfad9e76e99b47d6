// The pixels to measure, shared out among a grid of cells; see arcolor/stages/sampling.py. Each file in samples/ has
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
#include "include/frame.glsl"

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

#include SAMPLES

// Any number of the camera's pixels, evenly spread by the R2 sequence (Roberts 2018).
Address scattered_sample(int index) {
    uvec2 turns = uint(index) * uvec2(0xC13FA9A9u, 0x91E10DA5u) >> 16;
#ifdef LISTED
    ivec2 place = ivec2(turns * uvec2(list_columns, frame_size.y) >> 16);
    int item = place.y * list_columns + place.x;
    return Address(ivec2(item % LIST_ROW / 4, item / LIST_ROW), item & 3);
#else
    return address(ivec2(turns * uvec2(frame_size) >> 16));
#endif
}
