// The camera's noise is measured in a grid of small patches, each of 2x2 blocks.
//
// A block has a mean, two gradients and a diagonal difference. White noise gives them the same variance, and
// independently. So the first three can pick out the smooth patches without biasing what the last one measures.
#include "compositor/frames/layers.glsl"

const int PATCHES = 32, BLOCKS = 4;  // A side: of the frame, and of a patch.

ivec2 patch_corner(ivec2 index) {
    return ivec2((vec2(index) + 0.5) / float(PATCHES) * vec2(max(frame_size - 2 * BLOCKS, 0)));
}

vec4 pixel_at(ivec2 pixel) {
    return camera_at(address(min(pixel, frame_size - 1)));
}
