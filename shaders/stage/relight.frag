// Where the ground's colour is unknown, the ratio of the two solutions relights the camera's frame (Debevec 1998).
// A real thing in front of the object is not on that ground, and keeps its own light.
#include "stage/ground_light.glsl"

uniform sampler2D camera, occlusion;

out vec4 relit_camera;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float spared = texelFetch(occlusion, pixel, 0).r;
#ifdef EXACT_MODEL  // There, the compositor adds the solutions' difference instead.
    spared = max(spared, modelled_ground().a);
#endif
    vec3 ratio = mix(encoded_ratio(), vec3(1.0), spared);
#ifdef AS_FACTORS  // On linear light, for a layer of its own.
    relit_camera = vec4(pow(ratio, vec3(2.2)), 1.0);
#else
    relit_camera = vec4(texelFetch(camera, pixel, 0).rgb * ratio, 1.0);
#endif
}
