// Divides a pixel of glass between the two things that the compositor mixes: the render, which it matches, and the
// camera's frame, which it leaves alone. The glass's own light is the first, and what shows through it is the second.
#include "colour/srgb.glsl"
#include "stage/drawn_object.glsl"

uniform sampler2D absorbed;
uniform vec3 camera_gains;  // Those that the match will give the render.

// Within the part of the pixel that the object's outline covers.
struct Glass {
    vec3 radiance;       // Of its own, about as the camera will show it.
    vec3 transmittance;
    float opacity;       // The least that can carry that radiance, and leaves room for what shows through.
};

float largest(vec3 channels) {
    return max(max(channels.r, channels.g), channels.b);
}

// `thing` is the blurred object.
Glass glass_in(vec4 thing) {
    float outline = max(thing.a, 1e-3);
    vec3 passed = clamp((thing.a - blurred(absorbed).rgb) / outline, 0.0, 1.0), own = thing.rgb / outline;
    passed *= step(0.004, largest(passed));  // Less is the rounding of the two textures.
    float opacity = max(1.0 - largest(linear_to_srgb(passed)), largest(own * max(camera_gains, 1.0)));
    return Glass(own * camera_gains, passed, clamp(opacity, 0.01, 1.0));
}
