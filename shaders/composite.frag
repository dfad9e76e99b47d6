// Maps the rendered colours and composites them: differential rendering, of which an overlay is the case of no model.
#include "include/artefacts.glsl"
#include "include/frame.glsl"
#if COEFFICIENTS
#include MAP
#endif

noperspective in vec2 position;
flat in float amount;
#if COEFFICIENTS
flat in vec4 k[COEFFICIENTS];
#endif
#if FIELD
noperspective in vec3 gain;
#endif

vec3 gain_at(Address pixel) {
#if FIELD && PACKED_OUTPUT
    return gain + dFdx(gain) * ((float(pixel.lane) - 1.5) / 4.0);
#elif FIELD
    return gain;
#else
    return vec3(1.0);
#endif
}

// Coverage comes after the map, since black does not map to black.
vec3 matched(vec4 layer, Address pixel) {
#if COEFFICIENTS
    layer.rgb = mix(layer.rgb, clamp(map_colour(layer.rgb, k) * gain_at(pixel), 0.0, 1.0), amount);
#endif
    return layer.rgb * layer.a;
}

vec3 merge(Layers at, vec3 seen, Address pixel) {
#if DIFFERENTIAL
    // The render, and then the model taken away. Inside an object the model has no weight, and a second turn of a loop
    // is the one kind of branch that a software renderer skips too.
    vec3 mixed = (1.0 - at.mask) * seen;
    vec4 layer = at.rendered;
    for (bool more = at.mask < 1.0 && is_affected(at); ; more = false) {
        mixed += matched(layer, pixel);
        if (!more) break;
        layer = vec4(at.real.rgb, (at.mask - 1.0) * at.real.a);
    }
    return is_affected(at) ? clamp(mixed, 0.0, 1.0) : seen;
#else
    return matched(at.rendered, pixel) + (1.0 - at.mask) * seen;
#endif
}

// The premultiplied layer that gives `colour` when laid over `seen`. Its alpha is `coverage`, or as much more as
// shadows and bounced light need.
vec4 as_layer(vec3 colour, vec3 seen, float coverage) {
    vec3 needed = max((seen - colour) / max(seen, 1e-4), (colour - seen) / max(1.0 - seen, 1e-4));
    float alpha = min(max(max(needed.r, needed.g), max(needed.b, coverage)), 1.0);
    return vec4(clamp(colour - (1.0 - alpha) * seen, 0.0, alpha), alpha);
}

vec4 composite(Address pixel) {
    Layers at = layers_at(pixel);
    vec3 seen = camera_at(pixel).rgb, colour = merge(at, seen, pixel);
#if OCCLUSION_FORMAT
    colour = seen + (colour - seen) * visibility_at(pixel);
#endif
    float coverage = at.mask * visibility_at(pixel);
    colour = with_artefacts(colour, coverage, pixel_of(pixel));
#if LAYER
    vec4 layer = as_layer(colour, seen, coverage);
    return STRAIGHT == 1 ? vec4(unpremultiplied(layer.rgb, layer.a, 0), layer.a) : layer;
#else
    return vec4(colour, 1.0);
#endif
}

#if PACKED_OUTPUT

out uvec4 result;  // Four pixels of RGB bytes, as they will lie in the caller's array.

uint word(int lane) {
    ivec3 bytes = ivec3(composite(Address(ivec2(position), lane)).rgb * 255.0 + 0.5);
    return uint(bytes.r | bytes.g << 8 | bytes.b << 16);
}

void main() {
    uvec4 words = uvec4(word(0), word(1), word(2), word(3));
    result = uvec4(words.xyz >> uvec3(0, 8, 16) | words.yzw << uvec3(24, 16, 8), 0);
}

#else

out vec4 result;

void main() {
    result = composite(address(ivec2(position)));
}

#endif
