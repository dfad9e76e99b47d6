// Sums the camera's unhidden pixels in one part of a cell: some of its rows, and in each one or two runs of pixels.
#include "compositor/frames/layers.glsl"

const int RUN = SIDE < 4 ? SIDE : 4, RUNS = SIDE < 8 ? 1 : 2;

uniform int parts;

out vec4 colour_and_weight;

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy), corner = ivec2(texel.x, texel.y / parts) * SIDE;
    colour_and_weight = vec4(0.0);
    for (int y = texel.y % parts * STEP; y < SIDE; y += parts * STEP) {
        for (int run = 0; run < RUNS; run++) {
            ivec2 first = corner + ivec2((2 * run + 1) * SIDE / (2 * RUNS) / 4 * 4, y);
            for (int lane = 0; lane < RUN; lane++) {
                Address pixel = RUN == 4 ? address_in_four(first, lane) : address(first + ivec2(lane, 0));
                vec4 seen = camera_at(pixel);
                colour_and_weight += seen.a * visibility_at(pixel) * vec4(seen.rgb, 1.0);
            }
        }
    }
}
