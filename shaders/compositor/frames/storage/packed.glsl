// Arrays of bytes go up as they lie in memory, in groups of four pixels; see arcolor/compositor/frames/packing.py. The driver has
// nothing to convert, and a pass that takes four neighbours at once fetches less often.
#define Image usampler2D

Address address(ivec2 pixel) {
    return Address(ivec2(pixel.x >> 2, pixel.y), pixel.x & 3);
}

// Written so that the four share their fetches.
Address address_in_four(ivec2 first, int lane) {
    return Address(ivec2(first.x >> 2, first.y), lane);
}

// The pixel's bytes, and then any others.
uint word_at(Image image, int channels, Address pixel) {
    if (channels == 3) {
        ivec2 group = pixel.texel * ivec2(3, 1);
        uint low = texelFetch(image, group + ivec2(max(pixel.lane - 1, 0), 0), 0).x;
        uint high = texelFetch(image, group + ivec2(min(pixel.lane, 2), 0), 0).x;
        int shift = (3 * pixel.lane & 3) * 8;
        return low >> shift | high << 8 << (24 - shift);
    }
    uvec4 words = texelFetch(image, pixel.texel, 0);
    if (channels == 1) return words.x >> 8 * pixel.lane;
    uvec2 pair = (pixel.lane & 2) == 0 ? words.xy : words.zw;
    return (pixel.lane & 1) == 0 ? pair.x : pair.y;
}

vec4 load(Image image, int channels, Address pixel) {
    return vec4(ivec4(word_at(image, channels, pixel)) >> ivec4(0, 8, 16, 24) & 255) * (1.0 / 255.0);
}
