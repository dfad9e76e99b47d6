#version 330 core
// The examples' virtual object: a square of four vertices, left of and above the middle of a 3:2 picture.

out vec2 disc;

void main() {
    disc = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
    gl_Position = vec4(vec2(-0.6, 0.4) + disc * vec2(0.3, 0.45), 0.0, 1.0);
}
