// One drawing of the object, as its share of the mean of all. Samples are clipped first, or a highlight would leave a
// jagged edge.
#include "stage/software_renderer_shortcuts.glsl"

uniform sampler2DMS object;
uniform ivec4 box;  // The x, y, width and height of the pixels that it holds.
uniform int samples;
uniform float share;
uniform mat3 to_frames_colours;  // From linear sRGB.

out vec4 premultiplied;

#ifdef CLIPPED
uniform sampler2DMS winding;  // Above 0 within the original's silhouette.

// The coarse mesh is spread outwards to cover the silhouette. Each tap looks a little further.
vec4 nearest_drawn(ivec2 pixel) {
    vec2 spoke = vec2(0.7, 0.0);
    for (int i = 0; i < 200; i++, spoke = 1.04 * turned_by_golden_angle(spoke)) {
        vec4 found = texelFetch(object, clamp(pixel + ivec2(round(spoke)), ivec2(0), box.zw - 1), i % samples);
        if (found.a > 0.0) return found;
    }
    return vec4(0.3, 0.3, 0.3, 1.0);
}
#endif

void main() {
    vec4 sum = vec4(0.0);
    ivec2 pixel = ivec2(gl_FragCoord.xy) - box.xy;
#ifdef CLIPPED
    float covered = 0.0;
    for (int i = 0; i < samples; i++) {
        float is_inside = step(0.5, texelFetch(winding, pixel, i).r);
        sum += is_inside * min(texelFetch(object, pixel, i), 2.0);
        covered += is_inside;
    }
    if (covered > 0.0 && sum.a == 0.0) sum = min(nearest_drawn(pixel), 2.0);
    sum *= covered / max(sum.a, 1e-3);
#else
    for (int i = 0; i < samples; i++) sum += min(texelFetch(object, pixel, i), 2.0);
#endif
    premultiplied = vec4(to_frames_colours * sum.rgb, sum.a) * share / float(samples);
}
