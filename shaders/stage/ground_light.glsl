// What the object does to the light on the ground that a pixel shows, and what is known of that ground's colour.
#include "stage/light.glsl"
#include "stage/ratio.glsl"

uniform sampler2D model, light_map;
uniform mat4x3 edges;   // Of the surface. Each column gives the distance inside one.
uniform float opacity;  // Of the object.

const float SHARPNESS = 12.0;  // An edge is known to about its inverse, in the object's radii.

noperspective in vec3 on_ground;
noperspective in vec3 in_model;

// The ratio of the light with the object to that without, gamma-encoded.
vec3 encoded_ratio_at(vec3 place) {
    vec3 change = textureLod(light_map, in_ground_map(place), 0.0).rgb / UNCHANGED - 1.0;
    bool shows = place.z > 0.0 && any(greaterThan(abs(change), vec3(0.002)));
    vec4 inside = clamp(0.5 + SHARPNESS * (place * edges) / max(place.z, 1e-6), 0.0, 1.0);
    return 1.0 + (shows ? opacity * inside.x * inside.y * inside.z * inside.w * change : vec3(0.0));
}

vec3 encoded_ratio() {
    return encoded_ratio_at(on_ground);
}

// The square root of the reflectance, and how far that is known.
vec4 modelled_ground() {
    vec4 known = textureLod(model, in_model.xy / in_model.z, 0.0);
    return vec4(known.rgb, in_model.z > 0.0 ? known.a : 0.0);
}
