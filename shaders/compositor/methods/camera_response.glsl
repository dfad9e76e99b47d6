// Solves for maps/response.glsl by passing on what the CPU has found; see arcolor/compositor/methods/response_matcher.py.
#include "compositor/passes/solve/solution.glsl"

uniform vec4 response[COEFFICIENTS];
uniform vec3 status;  // Whether it is known, how far it is the model's, and whether to take it as it is.

Solution solve() {
    return Solution(response, status.x > 0.0, vec4(0.0), status.y, status.z > 0.0);
}
