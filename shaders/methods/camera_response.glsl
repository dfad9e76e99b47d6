// Solves for maps/response.glsl by passing on what the CPU has found; see arcolor/methods/response_matcher.py.
#include "passes/solve/solution.glsl"

uniform vec4 response[COEFFICIENTS];
uniform bool known;
uniform float confidence;

Solution solve() {
    return Solution(response, known, vec4(0.0), confidence);
}
