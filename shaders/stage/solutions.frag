// The two solutions of Differential Instant Radiosity (Knecht et al. 2010): the ground alone, and with the object.
//
// Their difference can be added to the camera frame only where the ground's colour is known. Elsewhere it is a grey
// with no coverage, which the fit ignores, and relight.frag applies their ratio instead.
#include "stage/drawn_glass.glsl"
#include "stage/ground_light.glsl"
#include "stage/software_renderer_shortcuts.glsl"

uniform bool exact;  // Whether the ground's model lies on the real ground to within a pixel.

layout(location = 0) out vec4 rendered;
layout(location = 1) out vec4 real;
layout(location = 2) out vec4 mask;

void main() {
    vec4 thing = MAY_SHOW_OBJECT ? blurred(object) : vec4(0.0);
    bool is_glass = false;  // There, the camera's frame is not a picture of the ground.
#ifdef GLASS
    Glass glass = glass_in(thing);
    thing.a *= glass.opacity;
    is_glass = largest(glass.transmittance) > 0.0;
#endif
#ifdef NO_MODEL
    rendered = vec4(thing.rgb / max(thing.a, 1e-6), thing.a);
    real = vec4(0.0);
#else
    vec3 encoded = encoded_ratio(), change = abs(encoded - 1.0);
    vec3 ratio = pow(encoded, vec3(2.2));

    // Taking away a model that is a pixel off would leave its outlines in the shadow. So a loose one only serves the
    // fit, and only where the camera's frame is hardly relit.
    vec4 known = modelled_ground();
    if (is_glass) known.a = 0.0;
    if (!exact) known.a *= 1.0 - smoothstep(0.02, 0.04, max(max(change.r, change.g), change.b));
    real = vec4(known.a > 0.0 ? known.rgb * known.rgb : vec3(GROUND), known.a);

    vec4 ground = vec4(!exact && known.a > 0.0 ? real.rgb : real.rgb * ratio, real.a);
    vec4 both = thing + (1.0 - thing.a) * ground.a * vec4(ground.rgb, 1.0);
    rendered = thing.a > 0.0 ? vec4(both.rgb / both.a, both.a) : ground;
#endif
    mask = vec4(thing.a);
}
