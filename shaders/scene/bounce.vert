// A virtual point light (Keller 1997): a small disc of the object, which passes on the light that falls on it.
// Each is drawn over the whole map of the ground.
#include "scene/light.glsl"

uniform sampler2DShadow shadow_map;

in vec4 disc;  // Position and area.
in vec3 normal;
in vec3 albedo;

out vec3 to_ground;
flat out vec3 facing;
flat out vec4 radiance_and_area;

void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
    vec3 point = turn * disc.xyz;
    facing = normalize(turn * normal);
    float lit = textureLod(shadow_map, in_shadow_map(point + 0.03 * facing), 0.0);
    radiance_and_area = vec4(albedo * (lit * lamp_on(facing) + surroundings_on(facing, point)), disc.w);
    // Discs are too coarse for where the object touches the ground, so that is seen from a little below.
    to_ground = vec3(corner * BOUNCE_REACH, -0.6 * sqrt(disc.w)) - point;
    gl_Position = vec4(corner, 0.0, 1.0);
}
