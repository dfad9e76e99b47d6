// Weighted means and variances.
//
// Spelitz averages over every pixel and then takes the uncovered ones out again: the zero-pixel correction. Dividing
// by the covered weight at each level is the same correction, and removes the pyramid's padding too. Merging
// deviations (Chan et al. 1979) rather than raw squares keeps float32 from cancelling when little is covered.
#include "include/pyramid.glsl"

struct Moments {
    vec3 mean;
    vec3 variance;
    float weight;
};

Moments merge(Moments a, Moments b) {
    float weight = a.weight + b.weight;
    float share = b.weight / max(weight, 1e-30);
    vec3 offset = b.mean - a.mean;
    vec3 variance = (1.0 - share) * (a.variance + share * offset * offset) + share * b.variance;
    return Moments(a.mean + share * offset, max(variance, 0.0), weight);
}

// A level of the pyramid is two textures: (mean, weight) and (variance, unused).
Moments merge_block(ivec2 parent) {
    ivec2 first = parent * block, end = first + block_filled;
    Moments whole = Moments(vec3(0.0), vec3(0.0), 0.0);
    for (int y = first.y; y < end.y; y++) {
        for (int x = first.x; x < end.x; x++) {
            vec4 mean_and_weight = texelFetch(finer0, ivec2(x, y), 0);
            whole = merge(whole, Moments(mean_and_weight.xyz, texelFetch(finer1, ivec2(x, y), 0).xyz, mean_and_weight.w));
        }
    }
    return whole;
}

// The two texels at the top.
const ivec2 TARGET = ivec2(0, 0), SOURCE = ivec2(1, 0);
