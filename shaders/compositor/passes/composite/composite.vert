// Covers a REGION of the frame.
#include "gl/quad.glsl"
#include REGION
#if FIELD
#include "compositor/passes/composite/field.glsl"
#endif

uniform vec2 extent;  // The pixels that the viewport spans.
uniform float strength;

noperspective out vec2 position;  // In pixels.
// Whatever is constant is read once a vertex rather than once a pixel.
flat out float amount;

#if COEFFICIENTS
#include "gl/stored.glsl"
flat out vec4 k[COEFFICIENTS];
#endif

#if FIELD
noperspective out vec3 gain;  // The field is smooth enough to be interpolated across a tile.
#endif

#if GRAIN
uniform float grain;
uniform sampler2D measured_grain;
flat out vec3 deviations;
#endif

void main() {
    ivec4 area = region_quad(quad_index());
    vec2 corner = vec2(area.xy + quad_corner() * area.zw);
    gl_Position = vec4(corner / extent * 2.0 - 1.0, 0.0, 1.0);
    position = corner;
    amount = strength;
#if COEFFICIENTS
    for (int i = 0; i < COEFFICIENTS; i++) k[i] = stored(i);
#endif
#if GRAIN == 1
    deviations = vec3(grain);
#elif GRAIN == 2
    vec4 measured = texelFetch(measured_grain, ivec2(0), 0);
    deviations = sqrt(measured.xyz / max(measured.w, 1e-30));
#endif
#if FIELD
    vec4 nodes[FIELD];
    for (int i = 0; i < FIELD; i++) nodes[i] = stored(COEFFICIENTS + i);
    gain = field_at(nodes, corner / vec2(frame_size));
#endif
}
