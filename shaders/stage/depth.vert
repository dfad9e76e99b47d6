// The object, as the sun sees it.
#include "stage/light.glsl"

in vec3 position;
in vec4 colour;
in vec4 uvs;

centroid out vec4 paint;
out vec4 uv_sets;

void main() {
    gl_Position = vec4(in_shadow_map(position) * 2.0 - 1.0, 1.0);
    paint = colour;
    uv_sets = uvs;
}
