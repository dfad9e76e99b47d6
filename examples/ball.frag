#version 330 core
// Shades the square as a grey ball. Alpha is coverage.

in vec2 disc;
out vec4 colour;

void main() {
    float facing = sqrt(max(1.0 - dot(disc, disc), 0.0));
    colour = vec4(vec3(0.3 + 0.3 * facing + 0.15 * disc.y), clamp((1.0 - length(disc)) / fwidth(disc.x), 0.0, 1.0));
}
