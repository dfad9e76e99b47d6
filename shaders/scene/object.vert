// The object, through the real camera's lens.
#include "scene/light.glsl"

uniform mat3 rotation, projection;
uniform vec3 origin, eye;
uniform float distortion[8];  // OpenCV's.
uniform float widest;         // The squared radius of the frame's corners, beyond which the polynomial goes astray.

in vec3 position;
in vec3 normal;
in vec4 colour_and_openness;
#ifdef TEXTURED
in vec2 texture_place;
#endif

// Multisampling shades a pixel at its centre, which may lie outside a small triangle.
centroid out vec3 surface;
centroid out vec3 to_eye;
centroid out vec4 colour_and_ambient;
centroid out vec3 shadow_place;
out vec2 uv;
flat out vec4 lamp;  // Its direction, and its light on a surface that faces it.

const float NEAR = 0.2;

vec2 distorted(vec2 ray) {
    float k[8] = distortion, r = min(dot(ray, ray), widest);
    float radial = (1.0 + r * (k[0] + r * (k[1] + r * k[4]))) / (1.0 + r * (k[5] + r * (k[6] + r * k[7])));
    return ray * (radial + 2.0 * (k[2] * ray.y + k[3] * ray.x)) + r * vec2(k[3], k[2]);
}

void main() {
    vec3 point = turn * position, seen = rotation * point + origin;
    vec2 flat_place = seen.z > NEAR ? distorted(seen.xy / seen.z) * seen.z : seen.xy;
    gl_Position = vec4((projection * vec3(flat_place, seen.z)).xy, seen.z - 2.0 * NEAR, seen.z);

    surface = turn * normal;
    to_eye = normalize(eye - point);
    colour_and_ambient = vec4(colour_and_openness.rgb, colour_and_openness.a * surroundings_on(surface, point));
    shadow_place = in_shadow_map(point + 0.012 * surface + 0.008 * light_axes[2]);
#ifdef TEXTURED
    uv = texture_place;
#endif
    lamp = vec4(light_axes[2], lamp_on(light_axes[2]));
}
