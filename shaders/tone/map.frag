// Tone maps the render and the model alike, and encodes them as sRGB with straight alpha.
#include "include/frame.glsl"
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

// Mantiuk et al. 2009, equation 5, with the correction's own k1 and k2.
float saturation_for(float slope) {
    if (FIXED_SATURATION == 1) return saturation;
    float raised = slope > 0.0 ? pow(slope, SIGMOID.y) : 0.0;
    return (1.0 + SIGMOID.x) * raised / (1.0 + SIGMOID.x * raised);
}

vec4 tone_mapped(vec4 layer) {
    Toned toned = tone(layer.rgb);
    toned.luminance = min(toned.luminance, BRIGHTEST);
    return vec4(linear_to_srgb(clamp(correct(layer.rgb, toned, saturation_for(toned.slope)), 0.0, 1.0)), layer.a);
}

void main() {
    Layers at = layers_at(address(ivec2(gl_FragCoord.xy)));
    // A software renderer skips a loop, but not an `if`. Equal pixels are mapped once, and so stay equal.
    vec4 last = vec4(0.0);
    for (bool more = at.rendered.a > 0.0; more; more = false) last = tone_mapped(at.rendered);
    mapped_rendered = last;
#if DIFFERENTIAL
    last.a = at.real.a;
    bool differs = at.real.rgb != at.rendered.rgb || at.rendered.a == 0.0;
    for (bool more = differs && at.real.a > 0.0; more; more = false) last = tone_mapped(at.real);
    mapped_real = last;
#endif
}
