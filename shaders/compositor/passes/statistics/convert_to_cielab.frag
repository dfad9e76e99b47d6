// Step 1 of Spelitz 2012: converts one cell's samples to CIELab, or to whichever SPACE the method works in. Their
// moments are the base of the pyramid. The camera is the left pane and the source, if there are two, the right.
void add_sample(vec4 texel);
#define ADD_SAMPLE add_sample
#include "compositor/frames/samples.glsl"
#include "compositor/passes/statistics/zero_pixel_correction.glsl"
#include SPACE

uniform int pane_width;

layout(location = 0) out vec4 texels[OUTPUTS];

Sums sums = Sums(0.0, ZERO, ZERO, ZERO, ZERO, FAR, -FAR);

void add_sample(vec4 texel) {
    vec3 colour = srgb_to_space(texel.rgb);
    float coverage = texel.a;
    sums.pivot = sums.weight > 0.0 ? sums.pivot : colour;
    vec3 offset = colour - sums.pivot;
    sums.weight += coverage;
    sums.offsets += coverage * offset;
    sums.squares += coverage * offset * offset;
    sums.products += coverage * offset * offset.yzx;
    sums.lowest = coverage > 0.0 ? min(sums.lowest, colour) : sums.lowest;
    sums.highest = coverage > 0.0 ? max(sums.highest, colour) : sums.highest;
}

void main() {
    ivec2 cell = ivec2(gl_FragCoord.xy);
    bool of_source = cell.x >= pane_width;
    float area = of_source ? visit_samples(cell - ivec2(pane_width, 0), true) : visit_samples(cell, false);
    texels = as_texels(of_covered(sums, area));
}
