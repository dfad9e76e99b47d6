// How far the held map moves towards this frame's: slowly and evenly as a rule, and at once after a cut.
#include "include/lab.glsl"

// In one time constant, no colour drifts by more Lab units than the first of these while the camera's colours are
// steady, or than the second while the map changes its footing.
const float DRIFT = 0.9, FADE = 10.0;
// A change to less of the frame than the first share is something in the scene; to more than the second, a cut.
const vec2 CUT_SHARE = vec2(0.018, 0.05);
// The same for a change of the render, in Lab units.
const vec2 CUT_SUBJECT = vec2(3.0, 8.0);

uniform float time_constant;  // In frames.

// The most that two maps disagree about the corners of a cube of ordinary colours, in Lab units.
float disagreement(vec4 a[COEFFICIENTS], vec4 b[COEFFICIENTS]) {
    float most = 0.0;
    for (int corner = 0; corner < 8; corner++) {
        vec3 colour = mix(vec3(0.2), vec3(0.8), vec3(ivec3(corner) >> ivec3(0, 1, 2) & 1));
        most = max(most, distance(srgb_to_lab(map_colour(colour, a)), srgb_to_lab(map_colour(colour, b))));
    }
    return most;
}

// From 0 to 1. `share` and `leap` are how far the signature and the subject are from those of the held map.
float cut_strength(float share, float leap) {
    return max(smoothstep(CUT_SHARE.x, CUT_SHARE.y, share), smoothstep(CUT_SUBJECT.x, CUT_SUBJECT.y, leap));
}

// The share of the way to go in a frame with no cut.
float steady_rate(float disagreement, float change_of_footing) {
    float limit = mix(DRIFT, FADE, smoothstep(0.01, 0.05, change_of_footing));
    return min(1.0 - exp(-1.0 / time_constant), limit / (time_constant * max(disagreement, 1e-6)));
}
