// Writes `shade` of four pixels to a texel, as RGB bytes that lie as they will in the caller's array.
out uvec4 result;

uint shaded_word(ivec2 first, ivec2 behind, int lane) {
    vec3 colour = shade(address_in_four(first, lane), address_in_four(behind, lane), first + ivec2(lane, 0)).rgb;
    ivec3 bytes = ivec3(colour * 255.0 + 0.5);
    return uint(bytes.r | bytes.g << 8 | bytes.b << 16);
}

void write_output(vec2 position) {
    ivec2 first = ivec2(position) & ivec2(~3, ~0);
    // Where nothing behind the objects shows, any texel of it will do, and the same one always stays in the cache.
    bool opaque = true;
    for (int lane = 0; lane < 4; lane++) opaque = opaque && hides_background(address_in_four(first, lane));
    ivec2 behind = opaque ? ivec2(0) : first;
    uvec4 words = uvec4(
        shaded_word(first, behind, 0), shaded_word(first, behind, 1),
        shaded_word(first, behind, 2), shaded_word(first, behind, 3));
    result = uvec4(words.xyz >> uvec3(0, 8, 16) | words.yzw << uvec3(24, 16, 8), 0);
}
