// Solves for maps/scale_and_shift.glsl: moves the source's deviation and mean towards the target's.
// With both amounts at 1 it is the transfer of Reinhard et al. 2001, as Spelitz uses it:
//
//     x' = (x - source mean) * target deviation / source deviation + target mean
//
// With less, it is Reinhard et al. 2004, equations 3 to 11.
#include "compositor/passes/solve/solution.glsl"
#include "compositor/methods/source_colour.glsl"

uniform float scale_amount;  // s
uniform float shift_amount;  // d

Solution solve() {
    Moments source = merge_all(whole_pane(SOURCE)), target = merge_all(whole_pane(TARGET));
    bool known = source.weight > 0.0 && target.weight > 0.0;

    // A flat source has no spread to scale, so it is only shifted.
    vec3 spread = sqrt(source.variance);
    vec3 ratio = mix(vec3(1.0), sqrt(target.variance) / max(spread, FLAT), greaterThanEqual(spread, FLAT));
    vec3 scale = known ? mix(vec3(1.0), ratio, scale_amount) : vec3(1.0);
    vec3 shift = known ? mix(source.mean, target.mean, shift_amount) - scale * source.mean : vec3(0.0);
    return Solution(vec4[2](vec4(scale, 0.0), vec4(shift, 0.0)), known, source_colour(source), 0.0, false);
}
