// Describes the camera frame's colours by points on three cumulative distributions. Each invocation has a share of it.
//
// Changing a share of the pixels, however violently, moves each point by that share at most, and panning hardly moves
// any. A new exposure or white balance moves some a lot. So smoothing can tell a blinking light from a cut.
#include "compositor/frames/samples.glsl"
#include "compositor/passes/solve/state.glsl"

// The distributions rise in soft steps: eight in lightness, and four each in red and blue against green. The steps are
// wide beside a sensor's noise, and grey is in the middle of one.
const vec4 STEPS = vec4(0.0, 1.0, 2.0, 3.0);
const int COUNT = 1024;

void compute(int invocation, out vec4 values[COMPUTED]) {
    vec4 dark = vec4(0.0), light = dark, red = dark, blue = dark;
    for (int i = invocation; i < COUNT; i += SIGNATURE_SHARES) {
        vec3 c = camera_at(scattered_sample(i)).rgb;
        float lightness = 8.0 * dot(c, vec3(0.3, 0.6, 0.1));
        dark += clamp(lightness - STEPS, 0.0, 1.0);
        light += clamp(lightness - 4.0 - STEPS, 0.0, 1.0);
        red += clamp(4.0 * (c.r - c.g) + 1.5 - STEPS, 0.0, 1.0);
        blue += clamp(4.0 * (c.b - c.g) + 2.5 - STEPS, 0.0, 1.0);
    }
    const float SHARE = 1.0 / float(COUNT);
    values = vec4[SIGNATURE](dark * SHARE, light * SHARE, red * SHARE, blue * SHARE);
}
