// Scales a small mask up to the frame. Near its edge, a pixel's colour is a mix of the hand's and the scene's, and the
// share of the first is its coverage (Smith and Blinn 1996). Where the two are alike, the small mask decides.

const float FAINT = 0.08;  // A distance between the two colours, at which they have half of their say.

uniform sampler2D camera;
uniform sampler2D inside;   // The hand's colour nearby, and the blurred mask.
uniform sampler2D outside;  // The colour that the scene would have.

in vec2 uv;
out float coverage;

void main() {
    vec4 hand = texture(inside, uv);
    vec3 scene = texture(outside, uv).rgb, seen = texelFetch(camera, ivec2(gl_FragCoord.xy), 0).rgb;
    vec3 between = hand.rgb - scene;
    float contrast = dot(between, between);
    float by_colour = clamp(dot(seen - scene, between) / max(contrast, 1e-6), 0.0, 1.0);
    float near_edge = 4.0 * hand.a * (1.0 - hand.a), trust = near_edge * contrast / (contrast + FAINT * FAINT);
    coverage = smoothstep(0.15, 0.85, mix(hand.a, by_colour, min(1.5 * trust, 0.9)));
}
