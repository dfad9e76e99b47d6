// Solves for maps/response.glsl: the response that was fitted on the CPU, as far as it is trusted, and for the rest
// gains that follow the light.
#include "include/moments.glsl"
#include "include/solution.glsl"

uniform vec4 fitted[COEFFICIENTS];
uniform float trust;
uniform bool has_light;  // Whether the pyramid holds the camera's moments in spaces/squares.glsl.

// Logarithms of gains on stored values, from a frame alone. The colour is shades of grey with p = 4 (Finlayson and
// Trezzi 2004). A frame cannot tell a red light from a red wall, so the estimate is shaped by what lights usually are.
vec3 estimate_light(Moments squares) {
    const float DARK = 0.04;  // Below this a frame is noise.
    const vec3 AMBER = vec3(0.849, -0.151, -1.451);  // Lights differ mostly from blue to amber. It has no luma.
    const float USUAL_AMBER = 0.03, DOUBT = 0.05;    // Scenes are a little warm, and a small cast is probably theirs.
    const float TINT = 0.4;                          // How far green or magenta is believed.
    const float BOOST = 1.7;                         // Highlights wash out, so they understate a cast.
    const float STRONGEST = 0.6;
    const float USUAL_LEVEL = 0.52, LEVEL = 0.35;    // Cameras expose for this RMS. How far a departure is followed.

    vec3 tone = log(squares.variance + squares.mean * squares.mean + pow(DARK, 4.0)) / 4.0;
    tone -= dot(tone, LUMA);
    float amber = dot(tone, AMBER) / dot(AMBER, AMBER);
    vec3 tint = tone - amber * AMBER;
    amber -= USUAL_AMBER;
    amber *= amber * amber / (amber * amber + DOUBT * DOUBT);
    vec3 colour = BOOST * (amber * AMBER + TINT * tint);
    float size = length(colour) / STRONGEST + 1e-3;

    float level = sqrt(dot(squares.mean, LUMA) + DARK * DARK);
    return colour * tanh(size) / size + LEVEL * log(level / USUAL_LEVEL);
}

Solution solve() {
    const float SHOULDER = 0.4;
    vec3 gains = vec3(1.0);
    bool known = trust > 0.0;
    if (has_light) {
        Moments squares = merge_block(TARGET);
        known = known || squares.weight > 0.0;
        if (squares.weight > 0.0) gains = exp(2.0 * estimate_light(squares));
    }

    vec4 k[COEFFICIENTS];
    for (int i = 0; i < COEFFICIENTS; i++) {
        vec4 light = vec4(gains * vec3(equal(ivec3(i), ivec3(0, 1, 2))), i == 0 ? SHOULDER : 0.0);
        k[i] = mix(light, fitted[i], trust);
    }
    return Solution(k, known, vec4(0.0), trust);
}
