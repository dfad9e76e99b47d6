// Tone maps the render and the model alike, and encodes them as sRGB with straight alpha.
#include "compositor/frames/layers.glsl"
#include CURVE

// Of each channel to the luminance. Black is a grey.
vec3 ratios(vec3 radiance) {
    float level = luminance(radiance);
    return level > 1e-30 ? radiance / level : vec3(1.0);
}

#include CORRECTION

uniform float saturation;

layout(location = 0) out vec4 mapped_rendered;
#if DIFFERENTIAL
layout(location = 1) out vec4 mapped_real;
#endif
#if FINDS_EMISSION
layout(location = FINDS_EMISSION) out vec4 mapped_emission;
#endif

// Mantiuk et al. 2009, equation 5, with the correction's own k1 and k2.
float saturation_for(float slope) {
    if (FIXED_SATURATION == 1) return saturation;
    float raised = slope > 0.0 ? pow(slope, SIGMOID.y) : 0.0;
    return (1.0 + SIGMOID.x) * raised / (1.0 + SIGMOID.x * raised);
}

vec3 tone_mapped(vec3 radiance) {
    Toned toned = tone(radiance);
    toned.luminance = min(toned.luminance, BRIGHTEST);
    return linear_to_srgb(clamp(correct(radiance, toned, saturation_for(toned.slope)), 0.0, 1.0));
}

// The light that a layer's straight colour, `mapped`, loses where it is clipped to white. It is never more than would
// make the pixel as bright as if it were opaque.
vec3 lost_light(Image image, int format, Address pixel, vec3 mapped) {
    if (!has(format, PREMULTIPLIED) || !has_alpha(format)) return vec3(0.0);
    vec4 stored = fetch(image, format & ~PREMULTIPLIED, pixel, true);
    vec3 room = srgb_to_linear(tone_mapped(stored.rgb)) - stored.a * srgb_to_linear(mapped);
    return max(min(tone(stored.rgb).gain * stored.rgb - stored.a, room), 0.0) * float(stored.a < 1.0);
}

void main() {
    Address pixel = address(ivec2(gl_FragCoord.xy));
    Layers at = layers_at(pixel);
#if DIFFERENTIAL
    // Equal pixels are mapped once, and so stay equal. A second turn of a loop is the one kind of branch that a
    // software renderer skips too.
    vec3 first = at.rendered.a > 0.0 ? at.rendered.rgb : at.real.rgb, radiance = first, mapped[2];
    for (bool more = at.real.a > 0.0 && at.real.rgb != first; ; more = false) {
        mapped[1] = tone_mapped(radiance);
        if (radiance == first) mapped[0] = mapped[1];
        if (!more) break;
        radiance = at.real.rgb;
    }
    mapped_rendered = vec4(mapped[0], at.rendered.a);
    mapped_real = vec4(mapped[1], at.real.a);
#else
    mapped_rendered = vec4(tone_mapped(at.rendered.rgb), at.rendered.a);
#endif
#if FINDS_EMISSION
    vec3 lost = lost_light(rendered, RENDERED_FORMAT, pixel, mapped_rendered.rgb);
#if DIFFERENTIAL
    lost -= lost_light(real, REAL_FORMAT, pixel, mapped_real.rgb);
#endif
    mapped_emission = vec4(linear_to_srgb(max(lost, 0.0)), 1.0);
#endif
}
