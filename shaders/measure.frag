// The base of the pyramid: converts one cell's samples to the colour space and takes their moments.
// The camera is the left pane and the source, if there are two, the right.
void add_sample(vec4 texel);
#define ADD_SAMPLE add_sample
#include "include/moments.glsl"
#include "include/samples.glsl"
#include SPACE

uniform int pane_width;

layout(location = 0) out vec4 texels[OUTPUTS];

// Sums are taken about the first covered colour, so that they stay small and the variance does not cancel.
vec3 pivot = ZERO, sum = ZERO, squares = ZERO, products = ZERO, lowest = FAR, highest = -FAR;
float weight = 0.0;

void add_sample(vec4 texel) {
    vec3 colour = srgb_to_space(texel.rgb);
    pivot = weight > 0.0 ? pivot : colour;
    vec3 offset = colour - pivot;
    sum += texel.a * offset;
    squares += texel.a * offset * offset;
    products += texel.a * offset * offset.yzx;
    lowest = texel.a > 0.0 ? min(lowest, colour) : lowest;
    highest = texel.a > 0.0 ? max(highest, colour) : highest;
    weight += texel.a;
}

void main() {
    ivec2 cell = ivec2(gl_FragCoord.xy);
    bool of_source = PANES == 2 && cell.x >= pane_width;
    float area = of_source ? visit_samples(cell - ivec2(pane_width, 0), true) : visit_samples(cell, false);
    float share = 1.0 / max(weight, 1e-30);
    vec3 offset = sum * share;
    texels = as_texels(Moments(
        weight > 0.0 ? pivot + offset : ZERO, weight * area,
        max(squares * share - offset * offset, 0.0), products * share - offset * offset.yzx, lowest, highest));
}
