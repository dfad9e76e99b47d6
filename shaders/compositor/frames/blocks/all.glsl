// Every block of the frame, and the box outside which the model covers nothing.
#include "compositor/frames/tiles.glsl"

ivec2 nth_block(ivec2 texel) {
    return texel;
}

ivec4 box_around_model() {
    return BOXED == 1 ? box_around_source() : ivec4(0, 0, frame_size);
}
