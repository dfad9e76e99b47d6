// One quad over the whole viewport.
#include "gl/quad.glsl"

out vec2 uv;

void main() {
    uv = vec2(quad_corner());
    gl_Position = vec4(uv * 2.0 - 1.0, 0.0, 1.0);
}
