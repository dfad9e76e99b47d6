// The noise in one patch of the camera frame, and how far to believe it.
//
// Each 2x2 block has a mean, two gradients and a diagonal difference. White noise gives them the same variance, and
// independently. So the first three can pick out the smooth patches without biasing what the last one measures.
#include "include/frame.glsl"
#include "include/grain.glsl"

const int PATCHES = 32, BLOCKS = 4;  // A side: of the frame, and of a patch.

out vec4 variance_and_weight;

vec4 pixel_at(ivec2 pixel) {
    return camera_at(address(min(pixel, frame_size - 1)));
}

// Clipped noise says little, and black or white bars say nothing.
float credit(vec3 colour, float activity) {
    float margin = min(min(min(colour.r, colour.g), colour.b), 1.0 - max(max(colour.r, colour.g), colour.b));
    float spread = sqrt(activity);
    if (spread < 0.001) return margin > 0.09 ? 1.0 : 0.0;
    return margin > 2.0 * spread ? 1.0 : 1e-4;
}

void main() {
    const float COUNT = float(BLOCKS * BLOCKS), QUIETEST = 0.002;
    ivec2 corner = ivec2(gl_FragCoord.xy / float(PATCHES) * vec2(max(frame_size - 2 * BLOCKS, 0)));
    vec3 pivot = pixel_at(corner).rgb, sum = vec3(0.0), variance = vec3(0.0);
    float squares = 0.0, whole = 1.0;
    for (int i = 0; i < BLOCKS * BLOCKS; i++) {
        ivec2 first = corner + 2 * ivec2(i % BLOCKS, i / BLOCKS);
        vec4 a = pixel_at(first), b = pixel_at(first + ivec2(1, 0));
        vec4 c = pixel_at(first + ivec2(0, 1)), d = pixel_at(first + 1);
        vec3 mean = 0.5 * (a + b + c + d).rgb - 2.0 * pivot, across = 0.5 * (a - b + c - d).rgb;
        vec3 down = 0.5 * (a + b - c - d).rgb, diagonal = 0.5 * (a - b - c + d).rgb * GRAIN_AXES;
        sum += mean;
        squares += dot(mean, mean) + dot(across, across) + dot(down, down);
        variance += diagonal * diagonal / COUNT;
        whole *= a.a * b.a * c.a * d.a;
    }
    float activity = max(squares - dot(sum, sum) / COUNT, 0.0) / (9.0 * COUNT);
    float smoothness = QUIETEST * QUIETEST / (activity + QUIETEST * QUIETEST);
    float weight = whole * credit(pivot + 0.5 * sum / COUNT, activity) * smoothness * smoothness * smoothness;
    variance_and_weight = weight * vec4(variance, 1.0);
}
