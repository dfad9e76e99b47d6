// Runs a COMPUTATION once for each vertex, for transform feedback to capture.
#include COMPUTATION

out vec4 captured[COMPUTED];

void main() {
    vec4 values[COMPUTED];
    compute(gl_VertexID, values);
    captured = values;
}
