// Sums the model and the camera over the covered, unhidden pixels in one part of a block.
#include "compositor/frames/layers.glsl"
#include BLOCKS

uniform int side;  // A multiple of 4.
uniform ivec2 stride;
uniform ivec2 parts, part_size;

layout(location = 0) out vec4 real_and_weight;
layout(location = 1) out vec4 camera_and_squares;

vec4 real_sum = vec4(0.0), camera_sum = vec4(0.0);

void add(Address pixel, bool wanted) {
    vec4 model = real_at(pixel), seen = camera_at(pixel);
    float weight = wanted ? model.a * seen.a * visibility_at(pixel) : 0.0;
    real_sum += weight * vec4(model.rgb, 1.0);
    camera_sum += weight * vec4(seen.rgb, dot(model.rgb, model.rgb));
}

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy), block = nth_block(texel / parts);
    ivec2 corner = block * side + texel % parts * part_size;
    ivec4 box = box_around_model();
    ivec2 first = max(corner, ivec2(box.x & ~3, box.y));
    ivec2 end = min(min(corner + part_size, (block + 1) * side), box.xy + box.zw);
    for (int y = (first.y + stride.y - 1) / stride.y * stride.y; y < end.y; y += stride.y) {
        for (int x = first.x; x < end.x; x += 4) {
            ivec4 xs = x + ivec4(0, 1, 2, 3);
            vec4 wanted = vec4(lessThan(xs, ivec4(end.x)));
#if SKIP
            wanted *= vec4(equal(xs % stride.x, ivec4(0)));
#endif
            add(address_in_four(ivec2(x, y), 0), wanted.x > 0.0);
            add(address_in_four(ivec2(x, y), 1), wanted.y > 0.0);
            add(address_in_four(ivec2(x, y), 2), wanted.z > 0.0);
            add(address_in_four(ivec2(x, y), 3), wanted.w > 0.0);
        }
    }
    real_and_weight = real_sum;
    camera_and_squares = camera_sum;
}
