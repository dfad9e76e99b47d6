#version 330 core
// A square around one sphere, seen orthographically, with a pixel to spare for the soft rim.

uniform vec2 viewport;
uniform float pixels_a_unit;

in vec4 sphere;  // Centre and radius.
in vec3 axis;    // Away from the sphere that it grows on.
in vec3 albedo;

out vec2 disc;  // From the centre, in radii.
flat out float radius;  // In pixels.
flat out vec3 outwards;
flat out vec3 colour;

void main() {
    radius = sphere.w * pixels_a_unit;
    disc = (vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0) * (1.0 + 1.0 / radius);
    outwards = axis;
    colour = pow(albedo, vec3(2.2));
    vec2 place = sphere.xy - vec2(0.0, 0.3) + disc * sphere.w;
    gl_Position = vec4(place * pixels_a_unit / viewport * 2.0, 0.0, 1.0);
}
