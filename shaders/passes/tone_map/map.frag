// Tone maps the render and the model alike, and encodes them as sRGB with straight alpha.
#include "frames/layers.glsl"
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

vec3 tone_mapped(vec3 radiance) {
    Toned toned = tone(radiance);
    toned.luminance = min(toned.luminance, BRIGHTEST);
    return linear_to_srgb(clamp(correct(radiance, toned, saturation_for(toned.slope)), 0.0, 1.0));
}

void main() {
    Layers at = layers_at(address(ivec2(gl_FragCoord.xy)));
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
}
