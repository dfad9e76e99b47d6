// Percentage-closer soft shadows (Fernando 2005): the further the blocker, the wider the penumbra.
#include "stage/light.glsl"
#include "stage/software_renderer_shortcuts.glsl"

uniform sampler2D shadow_map;

// Looks evenly over a disc, by turning through the golden angle. `slope` is how the receiver's own depth changes across
// the map, so that it does not shade itself. Returns the sum of the blockers' distances, and their number.
vec2 blockers(vec3 point, vec2 slope, float radius, int count) {
    vec2 found = vec2(0.0), spoke = vec2(radius * inversesqrt(float(count)), 0.0);
    for (int i = 0; i < count; i++, spoke = turned_by_golden_angle(spoke)) {
        vec2 offset = sqrt(float(i) + 0.5) * spoke;
        float depth = textureLod(shadow_map, point.xy + offset, 0.0).r;
        if (depth < min(point.z + min(dot(slope, offset), 0.0), 1.0)) found += vec2(point.z - depth, 1.0);
    }
    return found;
}

// The share of the sun's disc that is hidden from a point of the shadow map. `least` is the narrowest penumbra.
float sun_hidden(vec3 point, vec2 slope, float least, int taps) {
    float widest = max(sun_radius * point.z, least);
    if (point.z <= 0.0 || distance(point.xy, vec2(0.5)) >= 0.5 + widest) return 0.0;  // It is clear of the object.
    vec2 found = blockers(point, slope, widest, taps / 2);
    if (found.y == 0.0) return 0.0;
    float radius = max(sun_radius * found.x / found.y, least);
    return blockers(point, slope, radius, taps).y / float(taps);
}

// The same, for a point of the object. It is lifted to the sun's side of its surface, whichever that is.
float sun_hidden_from_object(vec3 position, vec3 normal, int taps) {
    const float LIFT = 0.012, STEEPEST = 4.0;
    vec3 facing = normal * light_axes;
    vec3 point = in_shadow_map(position + LIFT * (sign(facing.z) * normal + light_axes[2]));
    return sun_hidden(point, facing.xy * sign(facing.z) / max(abs(facing.z), 1.0 / STEEPEST), 0.004, taps);
}
