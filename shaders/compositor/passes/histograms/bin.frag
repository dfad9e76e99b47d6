// Converts eight samples, and finds their bins on each axis. The bins span their own image's extremes.
#include "compositor/passes/histograms/layout.glsl"
#include "compositor/passes/statistics/moments.glsl"
#include "compositor/frames/samples.glsl"
#include SPACE

flat in int pane;
flat in ivec3 numbers;
flat in ivec4 region;

layout(location = 0) out uvec4 words[3];  // One for each axis.

Numbering numbering;
vec3 lowest, scale;

uvec3 binned(int four, int lane) {
    vec4 texel = numbered_sample(numbering, four, lane, pane == 1);
    ivec3 bin = ivec3(clamp((srgb_to_space(texel.rgb) - lowest) * scale, 0.0, float(bins - 1)));
    // Rounding by the golden ratio's multiples keeps the sum of the weights true.
    int number = 4 * four + lane;
    float dither = float(number * 40503 & 0xFF00) / 65536.0;
    return uvec3(bin << WEIGHT_BITS | (number < numbering.count ? int(texel.a * float(HEAVIEST) + dither + 0.002) : 0));
}

void main() {
    Moments image = moments_at(ivec2(pane, 0));
    numbering = Numbering(numbers.x, numbers.y, numbers.z, region);
    lowest = image.lowest;
    scale = float(bins) / max(image.highest - image.lowest, 1e-9);

    int four = 2 * (int(gl_FragCoord.y) * ROW_TEXELS + int(gl_FragCoord.x) - pane * ROW_TEXELS);
    uvec3 pairs[4];
    for (int lane = 0; lane < 4; lane++) pairs[lane] = binned(four, lane) | binned(four + 1, lane) << 16;
    words[0] = uvec4(pairs[0].x, pairs[1].x, pairs[2].x, pairs[3].x);
    words[1] = uvec4(pairs[0].y, pairs[1].y, pairs[2].y, pairs[3].y);
    words[2] = uvec4(pairs[0].z, pairs[1].z, pairs[2].z, pairs[3].z);
}
