// How far the held map moves towards this frame's: slowly and evenly as a rule, and at once after a cut.

// In one time constant, no colour drifts by more Lab units than the first of these while the camera's colours are
// steady, or than the second while the map changes its footing.
const float DRIFT = 0.6, FADE = 10.0;
// A map with a firm footing is not misled by the scene, so what it differs by beyond this is followed unhindered.
const float DOUBT_OF_A_FIT = 3.0;
// A change to less of the frame than the first share is something in the scene, or noise. By the second it is the
// camera, which is followed at up to CHASE Lab units a frame. By the third it is a cut, and is followed at once.
const vec3 SHARES = vec3(0.021, 0.035, 0.06);
const float CHASE = 10.0;
// The same three for a change of the render, in Lab units.
const vec3 LEAPS = vec3(2.0, 5.0, 10.0);

uniform float time_constant;  // In frames.

float alarm_level(vec3 levels, float change) {
    return smoothstep(levels.x, levels.y, change) + smoothstep(levels.y, levels.z, change);
}

const float CUT = 2.0;

// From 0 to CUT. `share` and `leap` are how far the signature and the subject are from those of the held map.
float alarm_at(float share, float leap) {
    return max(alarm_level(SHARES, share), alarm_level(LEAPS, leap));
}

// The share of the way to go in this frame.
float smoothing_rate(float disagreement, float alarm, float footing, float change_of_footing) {
    float chase = min(alarm, 1.0), cut = max(alarm - 1.0, 0.0);
    float drift = DRIFT + footing * max(disagreement - DOUBT_OF_A_FIT, 0.0);
    float limit = mix(drift, FADE, smoothstep(0.005, 0.03, change_of_footing)) / time_constant + CHASE * chase * chase;
    float rate = min(mix(1.0 - exp(-1.0 / time_constant), 1.0, chase), limit / max(disagreement, 1e-6));
    return mix(rate, 1.0, cut);
}
