// Writes `shade` of one pixel to a texel.
out vec4 result;

void write_output(vec2 position) {
    Address place = address(ivec2(position));
    result = shade(place, place, ivec2(position));
}
