// The camera frame alone.
#include "compositor/frames/layers.glsl"

in vec2 uv;
out vec4 result;

void main() {
    result = vec4(camera_at(address(ivec2(uv * vec2(frame_size)))).rgb, 1.0);
}
