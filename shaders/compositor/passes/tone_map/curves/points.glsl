// A cubic through the user's points, so that its slope, and with it the saturation, has no steps.
// It runs straight from black to the first point, and is level after the last.
#include "compositor/passes/tone_map/curve.glsl"

uniform vec3 points[32];  // In, out and slope. As many as MOST_POINTS in arcolor/compositor/tone_map.py.
uniform int last_point;

Toned tone(vec3 radiance) {
    float x = exposure * luminance(radiance);
    vec3 from = points[0], to = points[1];
    for (int i = 2; i <= last_point && x > to.x; i++) {
        from = to;
        to = points[i];
    }
    float span = to.x - from.x, t = clamp((x - from.x) / span, 0.0, 1.0), secant = (to.y - from.y) / span;
    float square = 3.0 * secant - 2.0 * from.z - to.z, cube = from.z + to.z - 2.0 * secant;
    float y = from.y + span * t * (from.z + t * (square + t * cube));
    float slope = max(from.z + t * (2.0 * square + 3.0 * t * cube), 0.0) * x / max(y, 1e-30);
    return x < from.x ? Toned(exposure, y * x / from.x, 1.0) : Toned(exposure, y, x > to.x ? 0.0 : slope);
}
