// One node of the table: the value that is as far up the target's distribution as the node is up the source's.
// Spelitz's thesis, 4.3 and 5.3.
#include "compositor/passes/histograms/layout.glsl"
#include "compositor/passes/statistics/moments.glsl"
#include "compositor/passes/solve/table.glsl"

uniform sampler2D cumulative;
uniform float headroom;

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

// On an axis that runs from black to white, keeps `headroom` of the way to either end, so that colours beyond the
// source's range are not all clipped where the target's range reaches black or white.
float with_headroom(float mapped, float value) {
    vec3 black = srgb_to_space(vec3(0.0)), white = srgb_to_space(vec3(1.0)), grey = srgb_to_space(vec3(0.5));
    if (white[axis] - black[axis] < 0.5 * (HIGHEST - LOWEST)[axis]) return mapped;
    grey[axis] = value;
    vec3 level = vec3(space_to_srgb(grey)[axis]);
    return clamp(mapped, srgb_to_space(headroom * level)[axis], srgb_to_space(1.0 - headroom * (1.0 - level))[axis]);
}

void main() {
    axis = int(gl_FragCoord.y);
    Moments source = moments_at(SOURCE), target = moments_at(TARGET);
    float value = value_at_node(int(gl_FragCoord.x))[axis], mapped = value;
    if (source.weight > 0.0 && target.weight > 0.0) {
        float low = source.lowest[axis], high = source.highest[axis], inside = clamp(value, low, high);
        float share = distribution(SOURCE.x, (inside - low) / max(high - low, 1e-9));
        mapped = mix(target.lowest[axis], target.highest[axis], inverse_distribution(TARGET.x, share));
        mapped += value - inside;
        // A flat source has no distribution to reshape, so it is only shifted.
        if (sqrt(source.variance[axis]) < FLAT[axis]) mapped = value - source.mean[axis] + target.mean[axis];
        mapped = with_headroom(mapped, value);
    }
    node = vec4(mapped);
}
