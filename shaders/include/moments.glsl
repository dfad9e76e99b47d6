// Weighted means and variances.
//
// Spelitz averages over every pixel and then takes the uncovered ones out again: the zero-pixel correction. Dividing
// by the covered weight at each level is the same correction, and removes the pyramid's padding too. Merging
// deviations (Chan et al. 1979) rather than raw squares keeps float32 from cancelling when little is covered.
#include "include/pyramid.glsl"

// A level of the pyramid is OUTPUTS textures: (mean, weight), the variance, and in a detailed one the other three.
#ifndef OUTPUTS
#define OUTPUTS 2
#endif

struct Moments {
    vec3 mean;
    float weight;
    vec3 variance;
    vec3 covariance;  // xy, yz and zx.
    vec3 lowest, highest;
};

const vec3 ZERO = vec3(0.0), FAR = vec3(1e30);
const Moments NOTHING = Moments(ZERO, 0.0, ZERO, ZERO, FAR, -FAR);

Moments merge(Moments a, Moments b) {
    float weight = a.weight + b.weight;
    float share = b.weight / max(weight, 1e-30);
    vec3 offset = b.mean - a.mean;
    vec3 variance = (1.0 - share) * (a.variance + share * offset * offset) + share * b.variance;
    vec3 covariance = (1.0 - share) * (a.covariance + share * offset * offset.yzx) + share * b.covariance;
    return Moments(
        a.mean + share * offset, weight, max(variance, 0.0), covariance,
        min(a.lowest, b.lowest), max(a.highest, b.highest));
}

Moments moments_at(ivec2 texel) {
    Moments found = NOTHING;
    vec4 mean_and_weight = texelFetch(finer0, texel, 0);
    found.mean = mean_and_weight.xyz;
    found.weight = mean_and_weight.w;
    found.variance = texelFetch(finer1, texel, 0).xyz;
#if OUTPUTS > 2
    found.covariance = texelFetch(finer2, texel, 0).xyz;
    found.lowest = texelFetch(finer3, texel, 0).xyz;
    found.highest = texelFetch(finer4, texel, 0).xyz;
#endif
    return found;
}

vec4[OUTPUTS] as_texels(Moments m) {
    return vec4[OUTPUTS](
        vec4(m.mean, m.weight), vec4(m.variance, 0.0)
#if OUTPUTS > 2
        , vec4(m.covariance, 0.0), vec4(m.lowest, 0.0), vec4(m.highest, 0.0)
#endif
    );
}

Moments merge_block(ivec2 parent) {
    ivec2 first = parent * block, end = first + block_filled;
    Moments whole = NOTHING;
    for (int y = first.y; y < end.y; y++) {
        for (int x = first.x; x < end.x; x++) whole = merge(whole, moments_at(ivec2(x, y)));
    }
    return whole;
}

// The two texels at the top.
const ivec2 TARGET = ivec2(0, 0), SOURCE = ivec2(1, 0);
