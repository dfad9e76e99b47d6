// How far the held map moves towards this frame's: slowly and evenly as a rule, and at once after a cut.

// In one time constant, no colour drifts by more Lab units than the first of these while the camera's colours are
// steady, or than the second while the map gains or loses confidence.
const float DRIFT_LIMIT = 0.6, FADE_LIMIT = 10.0;
// A map of full confidence is not misled by the scene, so what it differs by beyond this is followed unhindered.
const float FIT_TOLERANCE = 3.0;
// A change to less of the frame than the first share is something in the scene, or noise. By the second it is the
// camera, and is followed at up to TRACKING_SPEED Lab units a frame. By the third it is a cut, followed at once.
const vec3 SCENE_THRESHOLDS = vec3(0.021, 0.035, 0.06);
const float TRACKING_SPEED = 10.0;
// The same three for a change of the render, in Lab units.
const vec3 SOURCE_THRESHOLDS = vec3(2.0, 5.0, 10.0);

uniform float time_constant;  // In frames.

float threshold_level(vec3 levels, float change) {
    return smoothstep(levels.x, levels.y, change) + smoothstep(levels.y, levels.z, change);
}

const float CUT = 2.0;

// From 0 to CUT. `share` and `jump` are how far the signature and the source are from those of the held map.
float scene_change_at(float share, float jump) {
    return max(threshold_level(SCENE_THRESHOLDS, share), threshold_level(SOURCE_THRESHOLDS, jump));
}

// The share of the way to go in this frame. `fading` is how far the confidence is from the held map's.
float smoothing_rate(float disagreement, float scene_change, float confidence, float fading) {
    float tracking = min(scene_change, 1.0), cut = max(scene_change - 1.0, 0.0);
    float drift = DRIFT_LIMIT + confidence * max(disagreement - FIT_TOLERANCE, 0.0);
    float limit = mix(drift, FADE_LIMIT, smoothstep(0.005, 0.03, fading)) / time_constant;
    limit += TRACKING_SPEED * tracking * tracking;
    float rate = min(mix(1.0 - exp(-1.0 / time_constant), 1.0, tracking), limit / max(disagreement, 1e-6));
    return mix(rate, 1.0, cut);
}
