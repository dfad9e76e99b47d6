// The renders in the camera's colours: the method's map, at its strength, under the field of gains if there is one.
#include "frames/layers.glsl"
#if COEFFICIENTS
#include MAP
flat in vec4 k[COEFFICIENTS];
#endif

noperspective in vec2 position;
flat in float amount;

#if FIELD
noperspective in vec3 gain;
vec3 gain_slope;  // For a fragment that shades several pixels of a row.

// Derivatives are undefined inside a branch or a loop, so main() calls this first.
void find_gain_slope() {
    gain_slope = dFdx(gain) / dFdx(position.x);
}

vec3 gain_at(ivec2 pixel) {
    return gain + gain_slope * (float(pixel.x) + 0.5 - position.x);
}
#else
void find_gain_slope() {}

vec3 gain_at(ivec2 pixel) {
    return vec3(1.0);
}
#endif

// Coverage comes after the map, since black does not map to black.
vec3 match_layer(vec4 layer, ivec2 pixel) {
#if COEFFICIENTS
    vec3 mapped = clamp(map_colour(layer.rgb, k) * gain_at(pixel), 0.0, 1.0);
    layer.rgb = FULL_STRENGTH == 1 ? mapped : mix(layer.rgb, mapped, amount);
#endif
    return layer.rgb * layer.a;
}

struct Matched {
    vec3 rendered, real;  // Premultiplied.
};

// `real` is left black where it makes no difference. A second turn of a loop is the one kind of branch that a software
// renderer skips too.
Matched match_layers(Layers at, ivec2 pixel) {
    Matched matched = Matched(vec3(0.0), vec3(0.0));
#if DIFFERENTIAL
    bool needs_real = at.mask < 1.0 && is_affected(at);
    for (bool second = false; ; second = true) {
        vec3 colour = match_layer(second ? at.real : at.rendered, pixel);
        matched = second ? Matched(matched.rendered, colour) : Matched(colour, matched.real);
        if (second || !needs_real) break;
    }
#else
    matched.rendered = match_layer(at.rendered, pixel);
#endif
    return matched;
}
