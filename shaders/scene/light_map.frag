// The object's soft shadow, the sky that it hides, and the light that it bounces.
#include "scene/light.glsl"
#include "scene/ratio.glsl"

uniform sampler2D shadow_map, bounce_map;

in vec2 place;
out vec4 ratio;

const float LAMP_RADIUS = 0.075;  // In radians.

// Evenly over the unit disc.
vec2 spiral(int index, int count) {
    float angle = 2.39996 * float(index);
    return sqrt((float(index) + 0.5) / float(count)) * vec2(cos(angle), sin(angle));
}

// How far in front of `point` the object is, in a direction near the lamp's. 0 if it is not there.
float blocker(vec3 point, vec2 offset) {
    float depth = textureLod(shadow_map, point.xy + offset, 0.0).r;
    return depth < 1.0 ? max(point.z - depth, 0.0) : 0.0;
}

// Percentage-closer soft shadows, Fernando 2005: the further the blocker, the wider the penumbra.
float lamp_in_view(vec3 point) {
    const int SEARCH = 12, FILTER = 32;
    vec2 found = vec2(0.0);
    for (int i = 0; i < SEARCH; i++) {
        float gap = blocker(point, spiral(i, SEARCH) * LAMP_RADIUS * point.z);
        found += vec2(gap, gap > 0.0);
    }
    float radius = LAMP_RADIUS * found.x / max(found.y, 1.0), hidden = 0.0;
    for (int i = 0; i < FILTER; i++) hidden += float(blocker(point, spiral(i, FILTER) * radius) > 0.0);
    return 1.0 - hidden / float(FILTER);
}

void main() {
    // Discs behind one another count twice, so the share that they fill is eased towards 1.
    vec2 nearby = place * REACH / BOUNCE_REACH;
    vec4 bounced = texture(bounce_map, nearby * 0.5 + 0.5);
    float filled = tanh(1.4 * bounced.a) * (1.0 - smoothstep(0.55, 1.0, length(nearby)));
    vec3 light = LAMP * lamp_in_view(in_shadow_map(vec3(place * REACH, 0.0)))
        + SKY * (1.0 - filled) + filled * bounced.rgb / max(bounced.a, 1e-6);
    light = mix(light, vec3(1.0), smoothstep(0.8, 0.98, length(place)));
    ratio = vec4(pow(light, vec3(1.0 / 2.2)) * UNCHANGED, 1.0);
}
