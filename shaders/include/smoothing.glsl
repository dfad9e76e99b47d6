// How far the held map moves towards this frame's: slowly and evenly as a rule, and at once after a cut.
#include "include/lab.glsl"

// In one time constant, no colour drifts by more Lab units than the first of these while the camera's colours are
// steady, or than the second while the map changes its footing.
const float DRIFT = 0.6, FADE = 10.0;
// A change to less of the frame than the first share is something in the scene, or noise. By the second it is the
// camera, which is followed at up to CHASE Lab units a frame. By the third it is a cut, and is followed at once.
const vec3 SHARES = vec3(0.021, 0.035, 0.06);
const float CHASE = 10.0;
// The same three for a change of the render, in Lab units.
const vec3 LEAPS = vec3(2.0, 5.0, 10.0);

uniform float time_constant;  // In frames.

// A steep map can send a colour far enough out of gamut to overflow.
vec3 mapped_lab(vec3 srgb, vec4 k[COEFFICIENTS]) {
    return srgb_to_lab(clamp(map_colour(srgb, k), -1.0, 2.0));
}

// The most that two maps disagree about the corners of a cube of ordinary colours, in Lab units.
float disagreement(vec4 a[COEFFICIENTS], vec4 b[COEFFICIENTS]) {
    float most = 0.0;
    for (int corner = 0; corner < 8; corner++) {
        vec3 colour = mix(vec3(0.15), vec3(0.85), vec3(ivec3(corner) >> ivec3(0, 1, 2) & 1));
        most = max(most, distance(mapped_lab(colour, a), mapped_lab(colour, b)));
    }
    return most;
}

float alarm_level(vec3 levels, float change) {
    return smoothstep(levels.x, levels.y, change) + smoothstep(levels.y, levels.z, change);
}

// From 0 to 2. `share` and `leap` are how far the signature and the subject are from those of the held map.
float alarm_at(float share, float leap) {
    return max(alarm_level(SHARES, share), alarm_level(LEAPS, leap));
}

// The share of the way to go in this frame.
float smoothing_rate(float disagreement, float alarm, float change_of_footing) {
    float chase = min(alarm, 1.0), cut = max(alarm - 1.0, 0.0);
    float limit = mix(DRIFT, FADE, smoothstep(0.005, 0.03, change_of_footing)) / time_constant + CHASE * chase * chase;
    float rate = min(mix(1.0 - exp(-1.0 / time_constant), 1.0, chase), limit / max(disagreement, 1e-6));
    return mix(rate, 1.0, cut);
}
