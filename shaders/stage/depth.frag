// Only depth is kept. What is partly clear keeps that share of its texels, evenly scattered.
#include "stage/base_colour.glsl"

void main() {
#if defined(MASK) || defined(BLEND)
    if (base_colour().a <= fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403)))) discard;
#endif
}
