// Step 2 of Spelitz 2012: one level of the mip pyramid, from the finer one below it.
#include "compositor/passes/statistics/zero_pixel_correction.glsl"

layout(location = 0) out vec4 texels[OUTPUTS];

void main() {
    texels = as_texels(merge_all(children(ivec2(gl_FragCoord.xy))));
}
