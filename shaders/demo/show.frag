#version 330 core
// The finished picture, scaled to the window.

uniform sampler2D picture;

in vec2 uv;
out vec4 result;

void main() {
    result = texture(picture, uv);
}
