// What a surface mirrors: the sky, and in metal the camera's own picture of the ground.
#include "stage/light.glsl"
#include "stage/ratio.glsl"

const float SKY_EXTENT = 1.25, SKY_TEXEL = 0.015;  // As in arcolor/ar/stage/light/reflections.py; radians.
const float DULLEST = 5.0;                         // The last mip level.

uniform sampler2D sky, camera, light_map;
uniform mat3 ground_to_camera;  // To its (u, v).
uniform vec3 neutralising;      // Undoes the camera's colours, since the match will give them to the object again.

vec3 sky_at(vec3 ray, float level) {
    return textureLod(sky, 0.5 + ray.xy * (0.5 / SKY_EXTENT) / max(1.0 + ray.z, 0.5 * length(ray.xy) + 1e-4), level).rgb;
}

vec3 reflection(vec3 point, vec3 ray, float roughness) {
    float level = log2(1.0 + roughness * roughness / SKY_TEXEL);
    vec3 radiance = sky_at(ray, level);
#ifdef METAL
    vec3 hit = vec3(point.z * ray.xy - ray.z * point.xy, -ray.z), seen = ground_to_camera * hit;
    vec2 uv = seen.xy / max(seen.z, 1e-4), outside = max(abs(uv - 0.5) - 0.5, 0.0);
    vec3 ground = textureLod(camera, uv, level - 1.0 + 12.0 * length(outside)).rgb * neutralising;
    vec3 shadow = textureLod(light_map, in_ground_map(hit), 0.0).rgb / UNCHANGED;
    float spread = 0.01 + roughness * roughness;
    radiance = mix(ground * mix(shadow * shadow, vec3(0.8), roughness), radiance, smoothstep(-spread, spread, ray.z));
#endif
    return radiance;
}
