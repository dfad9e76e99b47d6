// Ordinary textures: a pixel a texel.
#define Image sampler2D

Address address(ivec2 pixel) {
    return Address(pixel, 0);
}

// One of the four pixels from `first`, whose x is a multiple of 4.
Address address_in_four(ivec2 first, int lane) {
    return address(ivec2(min(first.x + lane, frame_size.x - 1), first.y));
}

vec4 load(Image image, int channels, Address pixel) {
    return texelFetch(image, pixel.texel, 0);
}
