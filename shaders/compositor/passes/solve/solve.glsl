// Runs a method's solver and smooths its map over time. What is stored is the last frame's state, and after that this
// frame's shares from signature.glsl. Each invocation does all the sums and writes one chunk, since a vertex may write
// only so much.
#include MAP
#include SOLVER
#include "compositor/passes/solve/disagreement.glsl"
#include "compositor/passes/solve/smoothing.glsl"
#include "compositor/passes/solve/state.glsl"
#include "gl/stored.glsl"

uniform bool has_history;
uniform float age;  // Frames since the solver's measurements were taken.
#if FIELD
uniform vec3 field[FIELD];
#endif

vec4 state[STATE];

void move_from_last(Solution fresh) {
    vec4 k[COEFFICIENTS], moved = vec4(0.0);
    for (int i = 0; i < COEFFICIENTS; i++) k[i] = stored(i);
    float apart = disagreement(k, fresh.k);
    for (int i = COEFFICIENTS; i < SIGNATURE_AT; i++) apart = max(apart, 100.0 * distance(state[i], stored(i)));
    // A frame with no model has no signature. Any that has one is either not black, or grey in red against green.
    bool comparable = SIGNED == 1 && stored(SIGNATURE_AT).x + stored(SIGNATURE_AT + 2).x > 0.0;
    for (int i = SIGNATURE_AT; i < SOURCE_COLOUR; i++) moved = max(moved, comparable ? abs(state[i] - stored(i)) : moved);

    // A scene change stands until measurements from after it have come in.
    float share = max(max(moved.x, moved.y), max(moved.z, moved.w));
    float scene_change = scene_change_at(share, distance(fresh.source, stored(SOURCE_COLOUR)));
    float since = scene_change > 0.0 ? 0.0 : stored(STATUS).w + 1.0;
    scene_change = max(scene_change, stored(STATUS).z);

    float fading = abs(fresh.confidence - stored(STATUS).y);
    float rate = !fresh.known ? 0.0 : fresh.steady ? 1.0 : smoothing_rate(apart, scene_change, fresh.confidence, fading);
    for (int i = 0; i <= STATUS; i++) {
        state[i] = mix(stored(i), state[i], comparable || i < SIGNATURE_AT || i >= SOURCE_COLOUR ? rate : 1.0);
    }
    state[STATUS].zw = since < age ? vec2(scene_change, since) : vec2(0.0);
    state[PACE].y = scene_change;
}

void compute(int invocation, out vec4 values[COMPUTED]) {
    Solution fresh = solve();
    for (int i = 0; i < STATE; i++) state[i] = vec4(0.0);
    for (int i = 0; i < COEFFICIENTS; i++) state[i] = fresh.k[i];
#if FIELD
    for (int i = 0; i < FIELD; i++) state[COEFFICIENTS + i].xyz = field[i];
#endif
    state[SOURCE_COLOUR] = fresh.source;
    state[STATUS].xy = vec2(fresh.known, fresh.confidence);
    state[PACE].xy = vec2(fresh.known, CUT);

#if SMOOTHING && SIGNED
    vec4 dark = vec4(0.0), light = dark, red = dark, blue = dark;
    for (int i = STATE; i < STATE + SIGNATURE_SHARES * SIGNATURE; i += SIGNATURE) {
        dark += stored(i), light += stored(i + 1), red += stored(i + 2), blue += stored(i + 3);
    }
    vec4 signature[SIGNATURE] = vec4[SIGNATURE](dark, light, red, blue);
    for (int i = 0; i < SIGNATURE; i++) state[SIGNATURE_AT + i] = signature[i];
#endif
#if SMOOTHING
    if (has_history && stored(STATUS).x > 0.0) move_from_last(fresh);
#endif

    // Indexing by the invocation would keep the state in memory, and double the time that this takes to compile.
    for (int i = 0; i < CHUNK; i++) {
        vec4 own = state[i];
        for (int chunk = 1; chunk < STATE / CHUNK; chunk++) own = chunk == invocation ? state[chunk * CHUNK + i] : own;
        values[i] = own;
    }
}
