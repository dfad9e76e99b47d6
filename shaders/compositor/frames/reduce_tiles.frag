// One step of the pyramid over count_tiles.frag: the sum of the counts, and the furthest reach.
#include "gl/pyramid.glsl"

layout(location = 0) out vec4 counts;
layout(location = 1) out vec4 reach;

void main() {
    Span span = children(ivec2(gl_FragCoord.xy));
    counts = reach = vec4(0.0);
    for (int y = span.first.y; y < span.end.y; y++) {
        for (int x = span.first.x; x < span.end.x; x++) {
            counts += texelFetch(finer0, ivec2(x, y), 0);
            reach = max(reach, texelFetch(finer1, ivec2(x, y), 0));
        }
    }
}
