// Reads any input with straight alpha, as sRGB or as radiance. Formats are constants, so each test here folds away.
#include "include/srgb.glsl"

// The bits of Buffer.format in arcolor/stages/buffers.py.
const int CHANNELS = 7, BGR = 8, PREMULTIPLIED = 16, FLIPPED = 32, FLOATING = 64, DECODED = 128, RADIANCE = 256;
const float BRIGHTEST = 1e12;  // Infinite radiance is read as this.

uniform ivec2 frame_size;

bool has(int format, int flag) {
    return (format & flag) != 0;
}

bool has_alpha(int format) {
    return (format & CHANNELS) == 4;
}

// Where a pixel is stored: a texel, and which of the pixels in it.
struct Address {
    ivec2 texel;
    int lane;
};

#if PACKED

// Arrays of bytes go up as they lie in memory, four pixels to a texel. The driver has nothing to convert, and a pass
// that takes four neighbours at once fetches a quarter as often.
#define Image usampler2D

Address address(ivec2 pixel) {
    return Address(ivec2(pixel.x >> 2, pixel.y), pixel.x & 3);
}

ivec2 pixel_of(Address place) {
    return ivec2(4 * place.texel.x + place.lane, place.texel.y);
}

// One of the four pixels from `first`, whose x is a multiple of 4. Written so that the four fetches become one.
Address address_in_four(ivec2 first, int lane) {
    return Address(ivec2(first.x >> 2, first.y), lane);
}

vec4 load(Image image, int channels, Address pixel) {
    uvec4 words = texelFetch(image, pixel.texel, 0);
    if (channels == 1) words = words.xxxx >> uvec4(0, 8, 16, 24);
    if (channels == 3) words = words.xxyz >> uvec4(0, 24, 16, 8) | uvec4(0, words.y << 8, words.z << 16, 0);
    uvec2 pair = (pixel.lane & 2) == 0 ? words.xy : words.zw;
    int word = int((pixel.lane & 1) == 0 ? pair.x : pair.y);
    return vec4(ivec4(word) >> ivec4(0, 8, 16, 24) & 255) * (1.0 / 255.0);
}

#else

#define Image sampler2D

Address address(ivec2 pixel) {
    return Address(pixel, 0);
}

ivec2 pixel_of(Address place) {
    return place.texel;
}

Address address_in_four(ivec2 first, int lane) {
    return Address(ivec2(min(first.x + lane, frame_size.x - 1), first.y), 0);
}

vec4 load(Image image, int channels, Address pixel) {
    return texelFetch(image, pixel.texel, 0);
}

#endif

// By the bits, because some compilers assume that isnan() is always false.
bool is_finite(vec4 value) {
    return all(lessThan(floatBitsToUint(value) & 0x7FFFFFFFu, uvec4(0x7F800000u)));
}

bool has_nan(vec4 value) {
    return any(greaterThan(floatBitsToUint(value) & 0x7FFFFFFFu, uvec4(0x7F800000u)));
}

vec3 unpremultiplied(vec3 colour, float alpha, int format) {
    return min(colour / max(alpha, 1e-12), has(format, RADIANCE) ? BRIGHTEST : 1.0);
}

// With `use_alpha` off the pixel is opaque. One with NaN or infinity in it comes back as transparent black,
// except that radiance may be infinite.
vec4 fetch(Image image, int format, Address pixel, bool use_alpha) {
#ifndef LISTED  // A list of samples has no up or down.
    if (has(format, FLIPPED)) pixel.texel.y = frame_size.y - 1 - pixel.texel.y;
#endif
    vec4 texel = load(image, format & CHANNELS, pixel);
    use_alpha = use_alpha && has_alpha(format);
    if (!use_alpha) texel.a = 1.0;
    if (has(format, BGR)) texel = texel.bgra;
    if (has(format, RADIANCE)) {
        texel = has_nan(texel) ? vec4(0.0) : clamp(texel, 0.0, BRIGHTEST);
        texel.a = min(texel.a, 1.0);
    } else {
        if (has(format, DECODED)) texel.rgb = linear_to_srgb(texel.rgb);
        if (has(format, FLOATING)) texel = is_finite(texel) ? clamp(texel, 0.0, 1.0) : vec4(0.0);
    }
    if (has(format, PREMULTIPLIED) && use_alpha) texel.rgb = unpremultiplied(texel.rgb, texel.a, format);
    return texel;
}
