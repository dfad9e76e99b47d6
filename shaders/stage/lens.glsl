// The real camera's lens, and the object's pose before it.

uniform mat3 rotation, projection;
uniform vec3 origin;
uniform float nearness;       // The smallest object's unit in this one's, so that all depths compare.
uniform float distortion[8];  // OpenCV's.
uniform float widest;         // The squared radius of the frame's corners, beyond which the polynomial goes astray.

const float NEAR = 0.2;

vec2 distorted(vec2 ray) {
    float k[8] = distortion, r = min(dot(ray, ray), widest);
    float radial = (1.0 + r * (k[0] + r * (k[1] + r * k[4]))) / (1.0 + r * (k[5] + r * (k[6] + r * k[7])));
    return ray * (radial + 2.0 * (k[2] * ray.y + k[3] * ray.x)) + r * vec2(k[3], k[2]);
}

vec4 in_clip_space(vec3 position) {
    vec3 seen = rotation * position + origin;
    vec2 flat_place = seen.z > NEAR ? distorted(seen.xy / seen.z) * seen.z : seen.xy;
    return vec4((projection * vec3(flat_place, seen.z)).xy, seen.z - 2.0 * NEAR * nearness, seen.z);
}
