// One step of the pyramid of moments.
#include "include/moments.glsl"

layout(location = 0) out vec4 texels[OUTPUTS];

void main() {
    texels = as_texels(merge_block(ivec2(gl_FragCoord.xy)));
}
