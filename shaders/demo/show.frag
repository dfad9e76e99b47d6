uniform sampler2D picture;

in vec2 uv;
out vec4 texel;

void main() {
    texel = texture(picture, uv);
}
