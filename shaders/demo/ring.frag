// White with a dark rim, so that it shows on any desk. The object and hands hide it.

uniform sampler2D mask, occlusion;
uniform float opacity;

in vec2 uv;
in float across;
out vec4 texel;

void main() {
    float white = clamp((0.55 - abs(across)) / fwidth(across) + 0.5, 0.0, 1.0);
    float shown = (1.0 - texture(mask, uv).r) * (1.0 - texture(occlusion, uv).r);
    float alpha = mix(0.8 * (1.0 - abs(across)), 1.0, white);
    texel = vec4(vec3(white / max(alpha, 1e-3)), alpha * shown * opacity);
}
