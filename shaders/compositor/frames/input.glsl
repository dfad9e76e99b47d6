// Reads any input with straight alpha, as sRGB or as radiance. Formats are constants, so each test here folds away.
#include "colour/srgb.glsl"

// The bits of Layout.format in arcolor/compositor/frames/buffers.py.
const int CHANNELS = 7, BGR = 8, PREMULTIPLIED = 16, FLIPPED = 32, FLOATING = 64, DECODED = 128, RADIANCE = 256;
const float BRIGHTEST = 1e12;  // Infinite radiance is read as this.

#ifndef ROW_STEP
#define ROW_STEP 1  // The textures hold one row in this many.
#endif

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

#include STORAGE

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
    if (has(format, FLIPPED)) pixel.texel.y = frame_size.y - 1 - pixel.texel.y;
    pixel.texel.y /= ROW_STEP;
    vec4 texel = load(image, format & CHANNELS, pixel);
    use_alpha = use_alpha && has_alpha(format);
    if (!use_alpha) texel.a = 1.0;
    if (has(format, BGR)) texel = texel.bgra;
    if (has(format, RADIANCE)) {
        texel = has_nan(texel) ? vec4(0.0) : clamp(texel, 0.0, BRIGHTEST);
        texel.a = min(texel.a, 1.0);
    } else {
        if (has(format, DECODED)) texel.rgb = round(255.0 * linear_to_srgb(texel.rgb)) / 255.0;
        if (has(format, FLOATING)) texel = is_finite(texel) ? clamp(texel, 0.0, 1.0) : vec4(0.0);
    }
    if (has(format, PREMULTIPLIED) && use_alpha) texel.rgb = unpremultiplied(texel.rgb, texel.a, format);
    return texel;
}
