// A grid over the frame, whose nodes know the lens's rays.

uniform mat3 ray_to_ground, ray_to_model;

in vec2 place;  // From 0 to 1.
in vec2 lens_ray;

// Both are homogeneous. The last part is positive below the horizon.
noperspective out vec3 on_ground;
noperspective out vec3 in_model;

void main() {
    gl_Position = vec4(place * 2.0 - 1.0, 0.0, 1.0);
    on_ground = ray_to_ground * vec3(lens_ray, 1.0);
    in_model = ray_to_model * vec3(lens_ray, 1.0);
}
