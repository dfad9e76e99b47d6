// Stretches an image over the viewport.
uniform sampler2D image;

in vec2 uv;
out vec4 texel;

void main() {
    texel = textureLod(image, uv, 0.0);
}
