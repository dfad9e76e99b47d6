// Adds up a part of the chunks, for four bins of one axis of one pane. The parts' sum is a cumulative histogram.
#include "compositor/passes/histograms/layout.glsl"

uniform usampler2D running0, running1, running2, running3, running4, running5, running6, running7;

uniform int parts;

flat in int pane;
flat in ivec3 numbers;

out vec4 sums;

// Every texel holds eight bins, so `upper` says which four.
vec4 sum(usampler2D running, int first_column, bool upper) {
    vec4 total = vec4(0.0);
    for (int y = int(gl_FragCoord.y) % parts; y < chunk_rows(numbers.x); y += parts) {
        uvec4 row = uvec4(0u);
        for (int x = 0; x < SIDE; x++) {
            uvec4 texel = texelFetch(running, ivec2(first_column + x, y), 0);
            row += (upper ? texel.zzww : texel.xxyy) >> uvec4(0, 16, 0, 16) & 0xFFFFu;
        }
        total += vec4(ivec4(row));
    }
    return total;
}

void main() {
    const int FOURS = GROUP / 4;
    int x = int(gl_FragCoord.x), axis = int(gl_FragCoord.y) / parts, group = x / FOURS - pane * groups();
    int first_column = ((3 * pane + axis) * groups() + group) * SIDE, output_index = x % FOURS / 2;
    bool upper = x % 2 == 1;
    sums = vec4(0.0);
    // GLSL 330 cannot index samplers by a variable.
    if (output_index == 0) sums = sum(running0, first_column, upper);
    if (output_index == 1) sums = sum(running1, first_column, upper);
    if (output_index == 2) sums = sum(running2, first_column, upper);
    if (output_index == 3) sums = sum(running3, first_column, upper);
    if (output_index == 4) sums = sum(running4, first_column, upper);
    if (output_index == 5) sums = sum(running5, first_column, upper);
    if (output_index == 6) sums = sum(running6, first_column, upper);
    if (output_index == 7) sums = sum(running7, first_column, upper);
}
