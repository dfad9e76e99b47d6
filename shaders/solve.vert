// Runs a method's solver and smooths its map over time. One vertex does it, and its outputs are captured in a buffer.
#include MAP
#include SOLVER
#include "include/signature.glsl"
#include "include/smoothing.glsl"

// The coefficients, the signature of the camera frames that they fit, their subject, and whether they are known.
const int SUBJECT = COEFFICIENTS + SIGNATURE, KNOWN = SUBJECT + 1, STATE = KNOWN + 1;

layout(std140) uniform held {
    vec4 last[STATE];
};
uniform bool holding;

out vec4 captured[STATE];

void main() {
    Solution fresh = solve();
    vec4 state[STATE];
    for (int i = 0; i < COEFFICIENTS; i++) state[i] = fresh.k[i];
    state[SUBJECT] = fresh.subject;
    state[KNOWN] = vec4(fresh.known);

#if SMOOTHING
    vec4 signature[SIGNATURE] = camera_signature(), change = vec4(0.0), k[COEFFICIENTS];
    for (int i = 0; i < SIGNATURE; i++) {
        state[COEFFICIENTS + i] = signature[i];
        change = max(change, abs(signature[i] - last[COEFFICIENTS + i]));
    }
    if (holding && last[KNOWN].x > 0.0) {
        for (int i = 0; i < COEFFICIENTS; i++) k[i] = last[i];
        float share = max(max(change.x, change.y), max(change.z, change.w));
        float rate = smoothing_rate(disagreement(k, fresh.k), share, distance(fresh.subject, last[SUBJECT]));
        for (int i = 0; i < STATE; i++) state[i] = mix(last[i], state[i], fresh.known ? rate : 0.0);
    }
#else
    for (int i = COEFFICIENTS; i < SUBJECT; i++) state[i] = vec4(0.0);
#endif

    captured = state;
}
