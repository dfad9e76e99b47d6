// One step of a pyramid of sums, with one or two outputs.
#include "gl/pyramid.glsl"

layout(location = 0) out vec4 texels[OUTPUTS];

void main() {
    Span span = children(ivec2(gl_FragCoord.xy));
    vec4 sums[OUTPUTS];
    for (int i = 0; i < OUTPUTS; i++) sums[i] = vec4(0.0);
    for (int y = span.first.y; y < span.end.y; y++) {
        for (int x = span.first.x; x < span.end.x; x++) {
            sums[0] += texelFetch(finer0, ivec2(x, y), 0);
#if OUTPUTS > 1
            sums[1] += texelFetch(finer1, ivec2(x, y), 0);
#endif
        }
    }
    texels = sums;
}
