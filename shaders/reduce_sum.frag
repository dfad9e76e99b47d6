// One step of a pyramid of sums.
#include "include/pyramid.glsl"

out vec4 sum;

void main() {
    ivec2 first = ivec2(gl_FragCoord.xy) * block, end = first + block_filled;
    sum = vec4(0.0);
    for (int y = first.y; y < end.y; y++) {
        for (int x = first.x; x < end.x; x++) sum += texelFetch(finer0, ivec2(x, y), 0);
    }
}
