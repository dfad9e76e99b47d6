// What a camera does to the virtual objects; see arcolor/compositor/artefacts.py. Each function leaves a pixel that they do not
// cover exactly as it is.
#include "compositor/passes/grain/axes.glsl"
#include "compositor/frames/input.glsl"

// From the frame's centre, in half diagonals.
vec2 off_centre(ivec2 pixel) {
    return (2.0 * vec2(pixel) + 1.0 - vec2(frame_size)) / length(vec2(frame_size));
}

#if LENS
uniform sampler2D picture;  // The composite with no artefacts, and already blurred.
uniform float aberration;

vec3 through_lens(ivec2 pixel) {
    vec2 centre = (vec2(pixel) + 0.5) / vec2(frame_size), shift = aberration * off_centre(pixel) / vec2(frame_size);
    return vec3(
        textureLod(picture, centre - shift, 0.0).r,
        texelFetch(picture, pixel, 0).g,
        textureLod(picture, centre + shift, 0.0).b);
}
#endif

#if VIGNETTE
uniform float vignette;

// Light falls off as the fourth power of the cosine. Stored values go as its power of 1 / 2.2.
vec3 vignetted(vec3 colour, float coverage, ivec2 pixel) {
    vec2 offset = off_centre(pixel);
    float tangent_squared = dot(offset, offset) * (inversesqrt(1.0 - vignette) - 1.0);
    return colour - colour * coverage * (1.0 - pow(1.0 + tangent_squared, -2.0 / 2.2));
}
#endif

#if GRAIN
uniform uint seed;
flat in vec3 deviations;  // Along GRAIN_AXES.

// The pcg3d hash of Jarzynski and Olano 2020.
uvec3 scrambled(uvec3 v) {
    v = v * 1664525u + 1013904223u;
    for (int stage = 0; stage < 2; stage++) {
        v.x += v.y * v.z;
        v.y += v.z * v.x;
        v.z += v.x * v.y;
        v ^= v >> 16;
    }
    return v;
}

// The sum of a word's four bytes is nearly Gaussian. At an edge, the camera brings its own share of the noise.
vec3 grainy(vec3 colour, float coverage, ivec2 pixel) {
    const float MEAN = 4.0 * 127.5, DEVIATION = sqrt(4.0 * (256.0 * 256.0 - 1.0) / 12.0);
    uvec3 words = scrambled(uvec3(pixel, seed)), pairs = (words & 0xFF00FFu) + (words >> 8 & 0xFF00FFu);
    vec3 normal = (vec3(ivec3((pairs & 0xFFFFu) + (pairs >> 16))) - MEAN) * (1.0 / DEVIATION);
    return clamp(colour + GRAIN_AXES * (normal * deviations) * sqrt(coverage * (2.0 - coverage)), 0.0, 1.0);
}
#endif

vec3 with_artefacts(vec3 colour, float coverage, ivec2 pixel) {
#if LENS
    // Far from the objects `picture` was never written, and may hold NaN.
    colour = coverage > 0.0 ? mix(colour, through_lens(pixel), coverage) : colour;
#endif
#if VIGNETTE
    colour = vignetted(colour, coverage, pixel);
#endif
#if GRAIN
    colour = grainy(colour, coverage, pixel);
#endif
    return colour;
}
