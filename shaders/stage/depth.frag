// Only depth is kept. What is partly clear keeps that share of its texels, evenly scattered.
#include "stage/base_colour.glsl"

uniform float shadow_opacity;  // Below 1 for glass.

void main() {
#if defined(MASK) || defined(BLEND) || defined(GLASS)
    if (base_colour().a * shadow_opacity <= fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403)))) discard;
#endif
}
