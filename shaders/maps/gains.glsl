// What maps/response.glsl comes to when it has only gains under a shoulder, at a third of the cost.
#include "include/response.glsl"

vec3 map_colour(vec3 srgb, vec4 k[COEFFICIENTS]) {
    vec3 light = to_light(srgb), exposed = light * vec3(k[0].x, k[1].y, k[2].z);
    return from_light(exposed / (1.0 + k[0].w * (exposed - light)));
}
