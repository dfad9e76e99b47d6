// The noise in one patch of the camera frame, and how far to believe it.
#include "compositor/passes/grain/patches.glsl"

uniform sampler2D rows0, rows1;  // From sum_rows.frag.

out vec4 variance_and_weight;

// Clipped noise says little, and black or white bars say nothing.
float credit(vec3 colour, float activity) {
    float margin = min(min(min(colour.r, colour.g), colour.b), 1.0 - max(max(colour.r, colour.g), colour.b));
    float spread = sqrt(activity);
    if (spread < 0.001) return margin > 0.09 ? 1.0 : 0.0;
    return margin > 2.0 * spread ? 1.0 : 1e-4;
}

void main() {
    const float COUNT = float(BLOCKS * BLOCKS), QUIETEST = 0.002;
    ivec2 index = ivec2(gl_FragCoord.xy);
    vec3 pivot = pixel_at(patch_corner(index)).rgb, sum = vec3(0.0), variance = vec3(0.0);
    float squares = 0.0, whole = 1.0;
    for (int row = index.y * BLOCKS; row < (index.y + 1) * BLOCKS; row++) {
        vec4 means = texelFetch(rows0, ivec2(index.x, row), 0), noise = texelFetch(rows1, ivec2(index.x, row), 0);
        sum += means.xyz;
        squares += means.w;
        variance += noise.xyz / COUNT;
        whole *= noise.w;
    }
    float activity = max(squares - dot(sum, sum) / COUNT, 0.0) / (9.0 * COUNT);
    float smoothness = QUIETEST * QUIETEST / (activity + QUIETEST * QUIETEST);
    float weight = whole * credit(pivot + 0.5 * sum / COUNT, activity) * smoothness * smoothness * smoothness;
    variance_and_weight = weight * vec4(variance, 1.0);
}
