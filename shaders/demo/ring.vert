// A strip whose vertices lie on the ring's inner and outer edge in turn.

uniform bool mirrored;

in vec2 place;  // In the frame, from 0 to 1.

out vec2 uv;
out float across;  // From -1 to 1.

void main() {
    uv = place;
    across = float(gl_VertexID & 1) * 2.0 - 1.0;
    gl_Position = vec4((uv * 2.0 - 1.0) * vec2(mirrored ? -1.0 : 1.0, -1.0), 0.0, 1.0);
}
