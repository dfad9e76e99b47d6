// Describes the camera frame's colours by points on three cumulative distributions.
//
// Changing a share of the pixels, however violently, moves each point by that share at most, and panning hardly moves
// any. A new exposure or white balance moves some a lot. So smoothing can tell a blinking light from a cut.
#include "include/samples.glsl"

const int SIGNATURE = 6;  // vec4s, as in arcolor/stages/solver.py.

// The distributions rise in soft steps: 8 over all lightness, and 8 about grey on each chroma axis.
const float LIGHT_STEP = 0.125, CHROMA_STEP = 0.1;
const vec4 LOW_STEPS = vec4(0.0, 1.0, 2.0, 3.0), HIGH_STEPS = LOW_STEPS + 4.0;

vec4[SIGNATURE] camera_signature() {
    const int COUNT = 1024;
    vec4 sums[SIGNATURE] = vec4[SIGNATURE](vec4(0.0), vec4(0.0), vec4(0.0), vec4(0.0), vec4(0.0), vec4(0.0));
    for (int i = 0; i < COUNT; i++) {
        vec3 c = camera_at(scattered_sample(i)).rgb;
        vec3 steps = vec3(dot(c, vec3(0.3, 0.6, 0.1) / LIGHT_STEP), (c.rb - c.g) * (1.0 / CHROMA_STEP) + 4.0);
        for (int axis = 0; axis < 3; axis++) {
            sums[2 * axis] += clamp(steps[axis] - LOW_STEPS, 0.0, 1.0);
            sums[2 * axis + 1] += clamp(steps[axis] - HIGH_STEPS, 0.0, 1.0);
        }
    }
    for (int i = 0; i < SIGNATURE; i++) sums[i] /= float(COUNT);
    return sums;
}
