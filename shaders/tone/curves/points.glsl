// A cubic through the user's points, so that its slope, and with it the saturation, has no steps.
// It runs straight from black to the first point, and is level after the last.
#include "tone/curve.glsl"

uniform vec3 points[32];  // In, out and slope. As many as MOST_POINTS in arcolor/tone_map.py.
uniform int last_point;

Toned tone(vec3 radiance) {
    float x = exposure * luminance(radiance);
    vec3 from = points[0], to = points[1];
    if (x < from.x) return Toned(exposure, x * from.y / from.x, 1.0);
    for (int i = 2; i <= last_point && x > to.x; i++) {
        from = to;
        to = points[i];
    }
    if (x > to.x) return Toned(exposure, to.y, 0.0);

    float span = to.x - from.x, t = (x - from.x) / span, secant = (to.y - from.y) / span;
    float square = 3.0 * secant - 2.0 * from.z - to.z, cube = from.z + to.z - 2.0 * secant;
    float y = from.y + span * t * (from.z + t * (square + t * cube));
    return Toned(exposure, y, max(from.z + t * (2.0 * square + 3.0 * t * cube), 0.0) * x / max(y, 1e-30));
}
