// The object or a neighbour, as the sun sees it.
#include "stage/light.glsl"

uniform mat4 to_own;  // Into the object's frame.

in vec3 position;
in vec4 colour;
in vec4 uvs;

centroid out vec4 paint;
out vec4 uv_sets;

void main() {
    vec3 place = in_shadow_map((to_own * vec4(position, 1.0)).xyz);
    place.z = max(place.z, 0.0);  // A neighbour that is nearer to the sun is pressed onto the map's near plane.
    gl_Position = vec4(place * 2.0 - 1.0, 1.0);
    paint = colour;
    uv_sets = uvs;
}
