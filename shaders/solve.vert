// Runs a method's solver and smooths its map over time. The outputs are captured in a buffer, which the next frame
// reads as `held`. Each vertex does all the sums and writes one chunk, since a vertex may write only so much.
#include MAP
#include SOLVER
#include "include/disagreement.glsl"
#include "include/signature.glsl"
#include "include/smoothing.glsl"
#include "include/state.glsl"

layout(std140) uniform held {
    vec4 last[STATE];
};
uniform bool holding;
uniform float age;  // Frames since the solver's measurements were taken.
#if FIELD
uniform vec3 field[FIELD];
#endif

out vec4 captured[CHUNK];

vec4 state[STATE];

void move_from_last(Solution fresh) {
    vec4 k[COEFFICIENTS], change = vec4(0.0);
    for (int i = 0; i < COEFFICIENTS; i++) k[i] = last[i];
    float apart = disagreement(k, fresh.k);
    for (int i = COEFFICIENTS; i < SIGNED; i++) apart = max(apart, 100.0 * distance(state[i], last[i]));
    for (int i = SIGNED; i < SUBJECT; i++) change = max(change, abs(state[i] - last[i]));

    // An alarm stands until measurements from after it have come in.
    float share = max(max(change.x, change.y), max(change.z, change.w));
    float alarm = alarm_at(share, distance(fresh.subject, last[SUBJECT]));
    float since = alarm > 0.0 ? 0.0 : last[STATUS].w + 1.0;
    alarm = max(alarm, last[STATUS].z);

    float rate = fresh.known ? smoothing_rate(apart, alarm, fresh.footing, abs(fresh.footing - last[STATUS].y)) : 0.0;
    for (int i = 0; i <= STATUS; i++) state[i] = mix(last[i], state[i], rate);
    state[STATUS].zw = since < age ? vec2(alarm, since) : vec2(0.0);
    state[PACE].y = alarm;
}

void main() {
    Solution fresh = solve();
    for (int i = 0; i < STATE; i++) state[i] = vec4(0.0);
    for (int i = 0; i < COEFFICIENTS; i++) state[i] = fresh.k[i];
#if FIELD
    for (int i = 0; i < FIELD; i++) state[COEFFICIENTS + i].xyz = field[i];
#endif
    state[SUBJECT] = fresh.subject;
    state[STATUS].xy = vec2(fresh.known, fresh.footing);
    state[PACE].xy = vec2(fresh.known, CUT);

#if SMOOTHING
    vec4 signature[SIGNATURE] = camera_signature();
    for (int i = 0; i < SIGNATURE; i++) state[SIGNED + i] = signature[i];
    if (holding && last[STATUS].x > 0.0) move_from_last(fresh);
#endif

    // Indexing by gl_VertexID would keep the state in memory, and double the time that this takes to compile.
    for (int i = 0; i < CHUNK; i++) {
        vec4 own = state[i];
        for (int chunk = 1; chunk < STATE / CHUNK; chunk++) own = chunk == gl_VertexID ? state[chunk * CHUNK + i] : own;
        captured[i] = own;
    }
}
