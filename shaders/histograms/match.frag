// One node of the table: the value that is as far up the target's distribution as the node is up the source's.
// Spelitz's thesis, 4.3 and 5.3.
#include "histograms/layout.glsl"
#include "include/moments.glsl"
#include "include/table.glsl"

uniform sampler2D cumulative;
uniform float least_slope;  // Towards the ends of the axis, so that colours beyond the source's keep room to differ.

out vec4 node;

const float FLOOR = 1e-4;  // This share of each image is spread over all bins, so that its distribution has an inverse.

int axis;

float weight_below(int pane, int edge) {
    int bin = max(edge - 1, 0);
    return edge > 0 ? texelFetch(cumulative, ivec2(pane * groups() * (GROUP / 4) + (bin >> 2), axis), 0)[bin & 3] : 0.0;
}

float share_below(int pane, int edge, float total) {
    return mix(weight_below(pane, edge) / total, float(edge) / float(bins), FLOOR);
}

// `place` runs from 0 to 1 over the image's range, here and below.
float distribution(int pane, float place) {
    float total = max(weight_below(pane, bins), 1.0), edges = place * float(bins);
    int edge = min(int(edges), bins - 1);
    if (place >= 1.0) return 1.0;
    return mix(share_below(pane, edge, total), share_below(pane, edge + 1, total), edges - float(edge));
}

float inverse_distribution(int pane, float share) {
    float total = max(weight_below(pane, bins), 1.0);
    ivec2 edges = ivec2(share < 1.0 ? 0 : bins - 1, share > 0.0 ? bins : 1);  // Most nodes need no search.
    vec2 shares = vec2(0.0, 1.0);
    while (edges.y - edges.x > 1) {
        int middle = (edges.x + edges.y) >> 1;
        float found = share_below(pane, middle, total);
        edges = found <= share ? ivec2(middle, edges.y) : ivec2(edges.x, middle);
        shares = found <= share ? vec2(found, shares.y) : vec2(shares.x, found);
    }
    return (float(edges.x) + clamp((share - shares.x) / max(shares.y - shares.x, 1e-12), 0.0, 1.0)) / float(bins);
}

void main() {
    axis = int(gl_FragCoord.y);
    Moments source = moments_at(SOURCE), target = moments_at(TARGET);
    float value = LOWEST[axis] + floor(gl_FragCoord.x) * NODE_SPACING[axis], mapped = value;
    if (source.weight > 0.0 && target.weight > 0.0) {
        float low = source.lowest[axis], high = source.highest[axis], inside = clamp(value, low, high);
        float share = distribution(SOURCE.x, (inside - low) / max(high - low, 1e-9));
        mapped = mix(target.lowest[axis], target.highest[axis], inverse_distribution(TARGET.x, share));
        mapped += value - inside;
        // A flat source has no distribution to reshape, so it is only shifted.
        if (sqrt(source.variance[axis]) < FLAT[axis]) mapped = value - source.mean[axis] + target.mean[axis];
        mapped = clamp(mapped, mix(LOWEST[axis], value, least_slope), mix(HIGHEST[axis], value, least_slope));
    }
    node = vec4(mapped);
}
