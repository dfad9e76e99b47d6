// Step 3 of Spelitz 2012: the zero-pixel correction, equations 5.2 to 5.4 of the thesis.
//
// Spelitz averages over all n pixels, with zeros for those not covered, and corrects the top of the pyramid:
//
//     mean = mean of all * n / covered          variance = (variance of all * n - (n - covered) * mean^2) / covered
//
// Both come to dividing by the covered weight in place of n. Done at every level, that keeps float32 from cancelling
// when little is covered, and lets a pixel be partly covered.
#include "compositor/passes/statistics/moments.glsl"

// Weighted sums of colours, taken about `pivot` so that they stay small.
struct Sums {
    float weight;
    vec3 pivot, offsets, squares, products;
    vec3 lowest, highest;
};

// Each sample stands for `area` pixels.
Moments of_covered(Sums sums, float area) {
    float share = 1.0 / max(sums.weight, 1e-30);
    vec3 offset = sums.offsets * share, mean = sums.weight > 0.0 ? sums.pivot + offset : ZERO;
    vec3 variance = max(sums.squares * share - offset * offset, 0.0);
    vec3 covariance = sums.products * share - offset * offset.yzx;
    return Moments(mean, sums.weight * area, variance, covariance, sums.lowest, sums.highest);
}

// The covered pixels of two parts of an image, together. Chan, Golub and LeVeque 1979.
Moments merge(Moments a, Moments b) {
    float weight = a.weight + b.weight;
    float share = b.weight / max(weight, 1e-30);
    vec3 offset = b.mean - a.mean;
    vec3 variance = (1.0 - share) * (a.variance + share * offset * offset) + share * b.variance;
    vec3 covariance = (1.0 - share) * (a.covariance + share * offset * offset.yzx) + share * b.covariance;
    return Moments(
        a.mean + share * offset, weight, max(variance, 0.0), covariance,
        min(a.lowest, b.lowest), max(a.highest, b.highest));
}

Moments merge_all(Span span) {
    Moments whole = NOTHING;
    for (int y = span.first.y; y < span.end.y; y++) {
        for (int x = span.first.x; x < span.end.x; x++) whole = merge(whole, moments_at(ivec2(x, y)));
    }
    return whole;
}
