// Averages the model and the camera over the covered, unhidden pixels of one block.
#include "include/frame.glsl"
#include "include/tiles.glsl"

uniform int side;  // A multiple of 4.
uniform ivec2 stride;
// The model covers nothing outside a region, which either the CPU or the GPU has found.
#if BOXED
uniform sampler2D reaches;
#else
uniform ivec4 region;
#endif
uniform sampler2D chosen;  // Which block each fragment is to average.

layout(location = 0) out vec4 real_and_share;
layout(location = 1) out vec4 camera_and_variance;

vec4 real_sum = vec4(0.0), camera_sum = vec4(0.0);

void add(Address pixel, bool wanted) {
    vec4 model = real_at(pixel), seen = camera_at(pixel);
    float weight = wanted ? model.a * seen.a * visibility_at(pixel) : 0.0;
    real_sum += weight * vec4(model.rgb, 1.0);
    camera_sum += weight * vec4(seen.rgb, dot(model.rgb, model.rgb));
}

void main() {
    ivec2 block = ivec2(gl_FragCoord.xy);
#if CHOSEN
    block = ivec2(texelFetch(chosen, block, 0).xy);
#endif
#if BOXED
    ivec4 region = box_around_source(reaches);
#endif
    ivec2 corner = block * side;
    ivec2 first = max(corner, ivec2(region.x & ~3, region.y)), end = min(corner + side, region.xy + region.zw);
    for (int y = (first.y + stride.y - 1) / stride.y * stride.y; y < end.y; y += stride.y) {
        for (int x = first.x; x < end.x; x += 4) {
            ivec4 xs = x + ivec4(0, 1, 2, 3);
            vec4 wanted = vec4(lessThan(xs, ivec4(end.x)));
#if SKIP_COLUMNS
            wanted *= vec4(equal(xs % stride.x, ivec4(0)));
#endif
            add(address_in_four(ivec2(x, y), 0), wanted.x > 0.0);
            add(address_in_four(ivec2(x, y), 1), wanted.y > 0.0);
            add(address_in_four(ivec2(x, y), 2), wanted.z > 0.0);
            add(address_in_four(ivec2(x, y), 3), wanted.w > 0.0);
        }
    }
    float weight = max(real_sum.w, 1e-30);
    vec3 model = real_sum.rgb / weight;
    real_and_share = vec4(model, real_sum.w * float(stride.x * stride.y) / float(side * side));
    camera_and_variance = vec4(camera_sum.rgb / weight, max(camera_sum.w / weight - dot(model, model), 0.0) / 3.0);
}
