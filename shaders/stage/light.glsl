// The sun, or the lamp, and where to find a point in the maps of its shadow and of the ground. All is in the object's
// own frame. Irradiance is divided by pi, and is about 1 on the bare ground.

const float GROUND = 0.65;  // Its reflectance, where that is unknown.
const float STRETCH = 2.2;  // As in arcolor/ar/stage/light/surfels.py.

uniform mat3 light_axes;  // The last points at the sun.
uniform vec4 bounds;      // The centre and radius of a sphere around the object.
uniform vec3 sun;         // Its irradiance on a surface that faces it.
uniform float sun_radius;

// From 0 to 1 each way, with z growing away from the sun.
vec3 in_shadow_map(vec3 point) {
    return (point - bounds.xyz) * light_axes * vec3(0.5, 0.5, -0.5) / bounds.w + 0.5;
}

// The whole ground fits into a disc, with the most texels near the object. `point` is homogeneous.
vec2 in_ground_map(vec3 point) {
    return 0.5 + 0.5 * point.xy / length(point * vec3(1.0, 1.0, STRETCH));
}
