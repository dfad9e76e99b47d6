// Adds up the share of the ground's sky that each disc fills, and the light that comes from there instead.

in vec3 to_ground;
flat in vec3 facing;
flat in vec4 radiance_and_area;

out vec4 light_and_share;

void main() {
    float squared = dot(to_ground, to_ground) + 1e-4, area = radiance_and_area.w;
    float cosines = max(dot(facing, to_ground), 0.0) * -to_ground.z / squared;
    light_and_share = vec4(radiance_and_area.rgb, 1.0) * area * cosines / (3.14159 * squared + area);
}
