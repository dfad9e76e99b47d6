// Weighted means and variances, and how a level of the pyramid stores them.
#include "gl/pyramid.glsl"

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

// The two panes.
const ivec2 TARGET = ivec2(0, 0), SOURCE = ivec2(1, 0);
