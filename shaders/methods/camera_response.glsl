// Solves for maps/response.glsl by passing on what the CPU has found; see arcolor/methods/response_matcher.py.
#include "passes/solve/solution.glsl"

uniform vec4 response[COEFFICIENTS];
uniform vec2 status;  // Whether it is known, and how far it is the model's.

Solution solve() {
    return Solution(response, status.x > 0.0, vec4(0.0), status.y, status.y == 0.0);
}
