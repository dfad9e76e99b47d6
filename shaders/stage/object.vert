// The object, through the real camera's lens.
#include "stage/light.glsl"

uniform mat3 rotation, projection;
uniform vec3 origin;
uniform float distortion[8];  // OpenCV's.
uniform float widest;         // The squared radius of the frame's corners, beyond which the polynomial goes astray.

in vec3 position;
in vec3 normal;
in vec4 tangent;
in vec4 colour;
in vec4 uvs;
in vec4 irradiance;
in float visibility;

// Multisampling shades a pixel at its centre, which may lie outside a small triangle.
centroid out vec3 point;
centroid out vec3 surface;
centroid out vec4 paint;
centroid out vec4 ambient;
centroid out float sun_seen;
out vec4 uv_sets;
#ifdef NORMAL_MAP
centroid out vec4 given_tangent;
out vec3 point_at_centre;  // Derivatives need one that is not moved.
#endif

const float NEAR = 0.2;

vec2 distorted(vec2 ray) {
    float k[8] = distortion, r = min(dot(ray, ray), widest);
    float radial = (1.0 + r * (k[0] + r * (k[1] + r * k[4]))) / (1.0 + r * (k[5] + r * (k[6] + r * k[7])));
    return ray * (radial + 2.0 * (k[2] * ray.y + k[3] * ray.x)) + r * vec2(k[3], k[2]);
}

void main() {
    vec3 seen = rotation * position + origin;
    vec2 flat_place = seen.z > NEAR ? distorted(seen.xy / seen.z) * seen.z : seen.xy;
    gl_Position = vec4((projection * vec3(flat_place, seen.z)).xy, seen.z - 2.0 * NEAR, seen.z);

    point = position;
    surface = normal;
    paint = colour;
    ambient = irradiance;
    uv_sets = uvs;
    sun_seen = visibility;
#ifdef NORMAL_MAP
    given_tangent = tangent;
    point_at_centre = position;
#endif
}
