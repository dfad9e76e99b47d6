// A texture as it is, moved to a corner, and `fill` around it.
uniform sampler2D image;
uniform ivec2 corner;
uniform float fill;

out vec4 placed;

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy) - corner, inside = clamp(texel, ivec2(0), textureSize(image, 0) - 1);
    placed = texel == inside ? texelFetch(image, inside, 0) : vec4(fill);
}
