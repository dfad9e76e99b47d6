// Dear ImGui's triangles.

uniform vec2 size;

in vec2 place;  // Pixels from the top left.
in vec2 texel_place;
in vec4 colour;

out vec2 uv;
out vec4 tint;

void main() {
    gl_Position = vec4((place / size * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
    uv = texel_place;
    tint = colour;
}
