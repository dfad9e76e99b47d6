// Runs a COMPUTATION for each texel of a row, which keeps one of its outputs.
#include COMPUTATION

uniform int first_texel;

out vec4 texel;

void main() {
    int index = int(gl_FragCoord.x) - first_texel;
    vec4 values[COMPUTED];
    compute(index / COMPUTED, values);
    texel = values[0];
    for (int i = 1; i < COMPUTED; i++) texel = i == index % COMPUTED ? values[i] : texel;
}
