// Quads are drawn without vertex buffers, as six vertices each.

int quad_index() {
    return gl_VertexID / 6;
}

// (0,0) (1,0) (0,1), then (0,1) (1,0) (1,1).
ivec2 quad_corner() {
    return (ivec2(0x32, 0x2C) >> (gl_VertexID % 6)) & 1;
}
