// Sums one row of a patch's blocks, about the patch's first pixel.
#include "compositor/passes/grain/axes.glsl"
#include "compositor/passes/grain/patches.glsl"

layout(location = 0) out vec4 means_and_squares;
layout(location = 1) out vec4 noise_and_soundness;

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy), corner = patch_corner(texel / ivec2(1, BLOCKS));
    vec3 pivot = pixel_at(corner).rgb;
    means_and_squares = vec4(0.0);
    noise_and_soundness = vec4(0.0, 0.0, 0.0, 1.0);
    for (int i = 0; i < BLOCKS; i++) {
        ivec2 first = corner + 2 * ivec2(i, texel.y % BLOCKS);
        vec4 a = pixel_at(first), b = pixel_at(first + ivec2(1, 0));
        vec4 c = pixel_at(first + ivec2(0, 1)), d = pixel_at(first + 1);
        vec3 mean = 0.5 * (a + b + c + d).rgb - 2.0 * pivot, across = 0.5 * (a - b + c - d).rgb;
        vec3 down = 0.5 * (a + b - c - d).rgb, diagonal = 0.5 * (a - b - c + d).rgb * GRAIN_AXES;
        means_and_squares += vec4(mean, dot(mean, mean) + dot(across, across) + dot(down, down));
        noise_and_soundness.xyz += diagonal * diagonal;
        noise_and_soundness.w *= a.a * b.a * c.a * d.a;
    }
}
