// For one chunk, one axis and one group of bins: the weight of the samples in each bin or below it.
#include "compositor/passes/histograms/layout.glsl"

uniform usampler2D words0, words1, words2;

flat in int pane;
flat in ivec3 numbers;

layout(location = 0) out uvec4 running[GROUP / 8];  // Two bins to a word.

uvec4 counters[GROUP / 8];  // What lies below the group goes in its first bin, and what lies above nowhere.

void count_four(ivec4 samples, int first_bin) {
    ivec4 bin = clamp((samples >> WEIGHT_BITS) - first_bin, 0, GROUP);
    uvec4 weight = uvec4(samples & HEAVIEST) << (bin & 1) * 16;
    // Some drivers go wrong when neighbouring fragments write to different elements, so each element is offered it.
    for (int lane = 0; lane < 4; lane++) {
        uvec4 word = uvec4(equal(ivec4(bin[lane] >> 1 & 3), ivec4(0, 1, 2, 3))) * weight[lane];
        for (int i = 0; i < GROUP / 8; i++) counters[i] += bin[lane] >> 3 == i ? word : uvec4(0u);
    }
}

void count(usampler2D words, int chunk, int first_bin) {
    for (int i = chunk; i < how_many(numbers.x, 8); i += SIDE * chunk_rows(numbers.x)) {
        uvec4 eight = texelFetch(words, ivec2(pane * ROW_TEXELS + (i & ROW_TEXELS - 1), uint(i) / uint(ROW_TEXELS)), 0);
        count_four(ivec4(eight & 0xFFFFu), first_bin);
        count_four(ivec4(eight >> 16), first_bin);
    }
}

uint total = 0u;

uint accumulated(uint word) {
    uint low = total + (word & 0xFFFFu);
    total = low + (word >> 16);
    return low | total << 16;
}

uvec4 accumulated_texel(int index) {
    uvec4 texel;
    for (int word = 0; word < 4; word++) texel[word] = accumulated(counters[index][word]);
    return texel;
}

void main() {
    int x = int(gl_FragCoord.x), job = x / SIDE, axis = job / groups() - 3 * pane, first_bin = job % groups() * GROUP;
    int chunk = int(gl_FragCoord.y) * SIDE + x % SIDE;
    for (int i = 0; i < GROUP / 8; i++) counters[i] = uvec4(0u);
    if (axis == 0) count(words0, chunk, first_bin);
    if (axis == 1) count(words1, chunk, first_bin);
    if (axis == 2) count(words2, chunk, first_bin);

    uvec4 texels[GROUP / 8];
    for (int index = 0; index < GROUP / 8; index++) texels[index] = accumulated_texel(index);
    running = texels;
}
