// The object as it was drawn, under the camera's blur.

uniform sampler2D object;  // Premultiplied radiance.
uniform int taps;
uniform vec2 offsets[48];  // In pixels.

vec4 blurred(sampler2D drawn) {
    vec4 sum = vec4(0.0);
    vec2 texel = 1.0 / vec2(textureSize(drawn, 0));
    for (int i = 0; i < taps; i++) sum += textureLod(drawn, (gl_FragCoord.xy + offsets[i]) * texel, 0.0);
    return sum.a > 1e-3 ? sum / float(taps) : vec4(0.0);
}
