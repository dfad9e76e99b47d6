// The object, as the lamp sees it.
#include "scene/light.glsl"

in vec3 position;

void main() {
    gl_Position = vec4(in_shadow_map(turn * position) * 2.0 - 1.0, 1.0);
}
