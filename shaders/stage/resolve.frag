// One drawing of the object, as its share of the mean of all. Samples are clipped first, or a highlight would leave a
// jagged edge.

uniform sampler2DMS object;
uniform int samples;
uniform float share;
uniform mat3 to_frames_colours;  // From linear sRGB.

out vec4 premultiplied;

void main() {
    vec4 sum = vec4(0.0);
    for (int i = 0; i < samples; i++) sum += min(texelFetch(object, ivec2(gl_FragCoord.xy), i), 2.0);
    premultiplied = vec4(to_frames_colours * sum.rgb, sum.a) * share / float(samples);
}
