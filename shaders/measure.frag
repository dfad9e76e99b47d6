// The base of the pyramid: converts one cell's samples to the colour space and takes their moments.
// The camera is the left pane and the source, if there are two, the right.
void add_sample(vec4 texel);
#define ADD_SAMPLE add_sample
#include "include/samples.glsl"
#include SPACE

uniform int pane_width;

layout(location = 0) out vec4 mean_and_weight;
layout(location = 1) out vec4 variance;

// Sums are taken about the first covered colour, so that they stay small and the variance does not cancel.
vec3 pivot = vec3(0.0), sum = vec3(0.0), squares = vec3(0.0);
float weight = 0.0;

void add_sample(vec4 texel) {
    vec3 colour = srgb_to_space(texel.rgb);
    pivot = weight > 0.0 ? pivot : colour;
    vec3 offset = colour - pivot;
    sum += texel.a * offset;
    squares += texel.a * offset * offset;
    weight += texel.a;
}

void main() {
    ivec2 cell = ivec2(gl_FragCoord.xy);
    bool of_source = PANES == 2 && cell.x >= pane_width;
    float area = of_source ? visit_samples(cell - ivec2(pane_width, 0), true) : visit_samples(cell, false);
    vec3 offset = sum / max(weight, 1e-30);
    mean_and_weight = vec4(weight > 0.0 ? pivot + offset : vec3(0.0), weight * area);
    variance = vec4(max(squares / max(weight, 1e-30) - offset * offset, 0.0), 0.0);
}
