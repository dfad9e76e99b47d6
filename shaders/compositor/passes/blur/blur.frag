// Blurs along one direction. The edges of a pane are repeated.
uniform sampler2D image0, image1;
uniform ivec2 direction;
uniform float deviation;
uniform int reach;
uniform ivec4 pane;  // x, y, width and height of the first.

layout(location = 0) out vec4 blurred[OUTPUTS];

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    ivec2 first = pane.xy + ivec2((gl_FragCoord.x - float(pane.x)) / float(pane.z), 0) * pane.z;
    vec4 sums[2] = vec4[2](vec4(0.0), vec4(0.0));
    float total = 0.0;
    for (int i = -reach; i <= reach; i++) {
        float weight = exp(-0.5 * float(i * i) / (deviation * deviation));
        ivec2 tap = clamp(texel + i * direction, first, first + pane.zw - 1);
        sums[0] += weight * texelFetch(image0, tap, 0);
        sums[1] += weight * texelFetch(image1, tap, 0);
        total += weight;
    }
    blurred[0] = sums[0] / total;
#if OUTPUTS > 1
    blurred[1] = sums[1] / total;
#endif
}
