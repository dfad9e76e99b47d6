// The camera's pixels around one, with how much of each is neither hidden nor broken.
#include "compositor/frames/layers.glsl"

uniform ivec2 corner;

out vec4 colour_and_weight;

void main() {
    Address pixel = address(clamp(corner + ivec2(gl_FragCoord.xy), ivec2(0), frame_size - 1));
    vec4 seen = camera_at(pixel);
    colour_and_weight = vec4(seen.rgb, seen.a * visibility_at(pixel));
}
