// Moves each node of the held table towards this frame's, at the solver's pace. Rising curves stay rising.
#include "compositor/passes/solve/smoothing.glsl"
#include "compositor/passes/solve/state.glsl"
#include "compositor/passes/solve/table.glsl"
#include "gl/stored.glsl"

uniform sampler2D fresh, history;
uniform bool has_history;

out vec4 pair;

float smoothed(ivec2 node) {
    float now = texelFetch(fresh, node, 0).x, before = has_history ? texelFetch(history, node, 0).x : now;
    float apart = abs(now - before) * 0.5 / FLAT[node.y];  // In Lab units, roughly, if all three axes move alike.
    float known = stored(PACE).x, scene_change = stored(PACE).y;
    if (known > 0.0 && scene_change >= CUT) return now;
    return known > 0.0 ? mix(before, now, smoothing_rate(apart, scene_change, 0.0, 0.0)) : before;
}

void main() {
    ivec2 node = ivec2(gl_FragCoord.xy);
    pair = vec4(smoothed(node), smoothed(ivec2(min(node.x + 1, TABLE_NODES - 1), node.y)), 0.0, 0.0);
}
