// The two solutions of Differential Instant Radiosity (Knecht et al. 2010): the ground alone, and with the object.
//
// Their difference can be added to the camera frame only where the ground's colour is known. Elsewhere it is a grey
// with no coverage, which the fit ignores, and their ratio relights the camera frame instead (Debevec 1998).
#include "scene/light.glsl"
#include "scene/ratio.glsl"

uniform sampler2D camera, model, light_map;
uniform sampler2DMS object;

noperspective in vec3 on_ground;
noperspective in vec3 in_model;
flat in float looseness;
flat in int sample_count;

layout(location = 0) out vec4 relit_camera;
layout(location = 1) out vec4 rendered;
layout(location = 2) out vec4 real;
layout(location = 3) out vec4 mask;

// Premultiplied. Samples are clipped first, or a highlight would leave a jagged edge.
vec4 resolved_object(ivec2 pixel) {
    vec4 sum = vec4(0.0);
#ifndef BARE  // Where the object cannot be.
    for (int i = 0; i < sample_count; i++) sum += min(texelFetch(object, pixel, i), 2.0);
#endif
    return sum / float(sample_count);
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 change = textureLod(light_map, in_ground_map(on_ground), 0.0).rgb / UNCHANGED - 1.0;
    float most = on_ground.z > 0.0 ? max(max(abs(change.r), abs(change.g)), abs(change.b)) : 0.0;
    vec3 encoded_ratio = 1.0 + (most > 0.002 ? change : vec3(0.0));
    vec3 ratio = encoded_ratio * encoded_ratio * (1.0 + 0.2 * (encoded_ratio - 1.0));  // Its power of 2.2, nearly.

    // Taking away a model that is a pixel off would leave its outlines in the shadow. So a loose one only serves the
    // fit, and only where the camera's frame is hardly relit, or is hidden and need not be.
    vec4 thing = resolved_object(pixel), known = textureLod(model, in_model.xy / in_model.z, 0.0);
    float loose = thing.a < 1.0 ? looseness : 0.0;
    known.a *= float(in_model.z > 0.0) * (1.0 - loose * smoothstep(0.02, 0.04, most));
    real = vec4(known.a > 0.0 ? known.rgb * known.rgb : vec3(GROUND), known.a);

    vec4 ground = vec4(loose * known.a > 0.0 ? real.rgb : real.rgb * ratio, real.a);
    vec4 both = thing + (1.0 - thing.a) * ground.a * vec4(ground.rgb, 1.0);
    rendered = thing.a > 0.0 ? vec4(both.rgb / both.a, both.a) : ground;
    mask = vec4(thing.a);
    vec3 relighting = mix(encoded_ratio, vec3(1.0), known.a * (1.0 - loose));
    relit_camera = vec4(texelFetch(camera, pixel, 0).rgb * relighting, 1.0);
}
