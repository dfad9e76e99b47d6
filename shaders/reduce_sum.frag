// One step of a pyramid of sums. A second output keeps maxima, of numbers that are not negative.
#include "include/pyramid.glsl"

layout(location = 0) out vec4 texels[OUTPUTS];

void main() {
    ivec2 first = ivec2(gl_FragCoord.xy) * block, end = first + block_filled;
    vec4 sum = vec4(0.0), most = vec4(0.0);
    for (int y = first.y; y < end.y; y++) {
        for (int x = first.x; x < end.x; x++) {
            sum += texelFetch(finer0, ivec2(x, y), 0);
            most = max(most, texelFetch(finer1, ivec2(x, y), 0));
        }
    }
    texels[0] = sum;
#if OUTPUTS > 1
    texels[1] = most;
#endif
}
