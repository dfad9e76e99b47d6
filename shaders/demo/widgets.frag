uniform sampler2D atlas;

in vec2 uv;
in vec4 tint;
out vec4 texel;

void main() {
    texel = tint * texture(atlas, uv);
}
