// The blocks that the CPU has chosen.
uniform sampler2D chosen;

ivec2 nth_block(ivec2 texel) {
    return ivec2(texelFetch(chosen, texel, 0).xy);
}

ivec4 box_around_model() {
    return ivec4(0, 0, frame_size);
}
