// The camera frame alone.
#include "compositor/frames/layers.glsl"

noperspective in vec2 position;
out vec4 result;

void main() {
    result = vec4(camera_at(address(ivec2(position))).rgb, 1.0);
}
