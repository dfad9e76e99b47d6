// How much the real scene hides of the render. Equal depths hide nothing: that is where a model lies on its original.
#include "compositor/frames/input.glsl"

uniform sampler2D real_depth;
uniform sampler2D virtual_depth;
uniform float softness;

out vec4 hidden;

// 0 where it is unknown.
float depth_at(sampler2D depths, int format) {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    if (has(format, FLIPPED)) pixel.y = frame_size.y - 1 - pixel.y;
    float depth = texelFetch(depths, pixel, 0).r;
    return is_finite(vec4(depth)) ? max(depth, 0.0) : 0.0;
}

void main() {
    float seen = depth_at(real_depth, REAL_FORMAT), drawn = depth_at(virtual_depth, VIRTUAL_FORMAT);
    hidden = vec4(seen > 0.0 ? smoothstep(0.0, max(softness, 1e-20), drawn - seen) : 0.0);
}
