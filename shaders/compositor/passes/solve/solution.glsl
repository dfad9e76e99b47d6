// What a solver in methods/ returns from `Solution solve()`. The map that it solves for is included first.
struct Solution {
    vec4 k[COEFFICIENTS];
    bool known;        // False if the frame gave nothing to go by. k is then the identity, and an earlier map is kept.
    vec4 source;       // Whatever of the render the map depends on, in Lab units. A jump here counts as a cut.
    float confidence;  // From 0 to 1, how far the map rests on known colours. A change here is faded through.
    bool steady;       // It needs no smoothing.
};
