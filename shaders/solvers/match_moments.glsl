// Solves for maps/scale_and_shift.glsl: moves the source's deviation and mean towards the target's.
// Reinhard et al. 2004, equations 3 to 11. With both amounts at 1 it is the transfer of Reinhard et al. 2001.
#include "include/solution.glsl"
#include "include/subject.glsl"

uniform float scale_amount;  // s
uniform float shift_amount;  // d

Solution solve() {
    Moments source = merge_block(SOURCE), target = merge_block(TARGET);
    bool known = source.weight > 0.0 && target.weight > 0.0;

    // A flat source has no spread to scale, so it is only shifted.
    vec3 spread = sqrt(source.variance);
    vec3 ratio = mix(vec3(1.0), sqrt(target.variance) / max(spread, FLAT), greaterThanEqual(spread, FLAT));
    vec3 scale = known ? mix(vec3(1.0), ratio, scale_amount) : vec3(1.0);
    vec3 shift = known ? mix(source.mean, target.mean, shift_amount) - scale * source.mean : vec3(0.0);
    return Solution(vec4[2](vec4(scale, 0.0), vec4(shift, 0.0)), known, subject_of(source), 0.0);
}
