// One step of the pyramid of moments.
#include "include/moments.glsl"

layout(location = 0) out vec4 mean_and_weight;
layout(location = 1) out vec4 variance;

void main() {
    Moments whole = merge_block(ivec2(gl_FragCoord.xy));
    mean_and_weight = vec4(whole.mean, whole.weight);
    variance = vec4(whole.variance, 0.0);
}
