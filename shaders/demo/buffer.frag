// One of the buffers, for people to look at. Stripes mark where a solution covers nothing.
#include "stage/light.glsl"

const int REAL = 2, RENDERED = 3, MASK = 4, DIFFERENCE = 5, OCCLUSION = 6;  // As VIEWS in arcolor/demo/settings.py.

uniform int view;
uniform sampler2D camera, rendered, real, mask, composite, occlusion;

in vec2 uv;
out vec4 texel;

void main() {
    vec4 solution = view == REAL ? texture(real, uv) : texture(rendered, uv);
    if (solution == vec4(0.0)) solution.rgb = vec3(GROUND);
    float stripe = step(8.0, mod(gl_FragCoord.x + gl_FragCoord.y, 16.0));
    vec3 shown = pow(solution.rgb, vec3(1.0 / 2.2)) * mix(0.5 + 0.1 * stripe, 1.0, solution.a);
    if (view == MASK) shown = texture(mask, uv).rrr;
    if (view == DIFFERENCE) shown = 0.5 + texture(composite, uv).rgb - texture(camera, uv).rgb;
    if (view == OCCLUSION) shown = texture(occlusion, uv).rrr;
    texel = vec4(shown, 1.0);
}
