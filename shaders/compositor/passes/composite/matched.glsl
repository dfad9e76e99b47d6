// The renders in the camera's colours: the method's map, at its strength, under the field of gains if there is one.
#include "compositor/frames/layers.glsl"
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

// Layers are mixed as light, or else as the stored values.
vec3 to_blend(vec3 srgb) {
    return LINEAR == 1 ? srgb_to_linear(srgb) : srgb;
}

vec3 from_blend(vec3 mixed) {
    return LINEAR == 1 ? linear_to_srgb(mixed) : mixed;
}

vec3 match_colour(vec3 srgb, ivec2 pixel) {
#if COEFFICIENTS
    vec3 mapped = clamp(map_colour(srgb, k) * gain_at(pixel), 0.0, 1.0);
    srgb = FULL_STRENGTH == 1 ? mapped : mix(srgb, mapped, amount);
#endif
    return to_blend(srgb);
}

// Coverage comes after the map, since black does not map to black.
vec3 match_layer(vec4 layer, ivec2 pixel) {
    return match_colour(layer.rgb, pixel) * (is_shadow(layer) ? 0.0 : layer.a);
}

// So a glow is matched from where black goes, and fades to nothing.
vec3 match_emission(vec3 srgb, ivec2 pixel) {
    return LINEAR == 1 ? max(match_colour(srgb, pixel) - match_colour(vec3(0.0), pixel), 0.0) : vec3(0.0);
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
