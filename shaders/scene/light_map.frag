// The ground's light with the object, over that without: the sun's soft shadow, and the change in all other light.
#include "scene/light.glsl"
#include "scene/ratio.glsl"

uniform sampler2D shadow_map, ambient_change;
uniform vec3 bare;    // The irradiance without the object.
uniform float reach;  // Of the sun's shadow.

in vec2 place;
out vec4 ratio;

// Evenly over the unit disc, by turning through the golden angle. A loop that runs no times is the one kind of
// branch that a software renderer skips too. Returns the sum of the blockers' distances, and their number.
vec2 blockers(vec3 point, float radius, int count) {
    const mat2 TURN = mat2(-0.7373689, 0.6754903, -0.6754903, -0.7373689);
    vec2 found = vec2(0.0), spoke = vec2(radius * inversesqrt(float(max(count, 1))), 0.0);
    for (int i = 0; i < count; i++, spoke = TURN * spoke) {
        float depth = textureLod(shadow_map, point.xy + sqrt(float(i) + 0.5) * spoke, 0.0).r;
        if (depth < min(point.z, 1.0)) found += vec2(point.z - depth, 1.0);
    }
    return found;
}

// Percentage-closer soft shadows, Fernando 2005: the further the blocker, the wider the penumbra.
float sun_hidden(vec3 point, float least) {
    const int SEARCH = 10, FILTER = 28;
    float widest = max(sun_radius * point.z, least);
    vec2 found = blockers(point, widest, point.z > 0.0 && distance(point.xy, vec2(0.5)) < 0.5 + widest ? SEARCH : 0);
    float radius = max(sun_radius * found.x / max(found.y, 1.0), least);
    return blockers(point, radius, found.y > 0.0 ? FILTER : 0).y / float(FILTER);
}

void main() {
    vec2 point = STRETCH * place * inversesqrt(max(1.0 - dot(place, place), 1e-4));
    float fade = 1.0 - smoothstep(0.6 * reach, reach, length(point));
    vec3 shaded = sun * light_axes[2].z * fade * sun_hidden(in_shadow_map(vec3(point, 0.0)), 0.003);
    vec3 light = 1.0 + (texture(ambient_change, place * 0.5 + 0.5).rgb - shaded) / max(bare, 1e-6);
    ratio = vec4(pow(max(light, 1e-6), vec3(1.0 / 2.2)) * UNCHANGED, 1.0);
}
