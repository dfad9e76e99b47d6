// Smooths the logarithm of the log-average over time. It is the model's, unless that covers nothing.
uniform sampler2D sums, history;
uniform float rate;

out vec4 average;  // The logarithm, and whether any frame has shown it.

const float LONGEST_LAG = 4.0 * log(2.0);  // Four stops, so that a black frame is soon forgotten.

void main() {
    vec4 both = texelFetch(sums, ivec2(0), 0);
    vec2 sum = both.y > 0.0 ? both.xy : both.zw;
    average = rate < 1.0 ? texelFetch(history, ivec2(0), 0) : vec4(0.0);
    if (sum.y > 0.0) {
        float now = sum.x / sum.y, lag = average.y * (1.0 - rate) * (average.x - now);
        average = vec4(now + clamp(lag, -LONGEST_LAG, LONGEST_LAG), 1.0, 0.0, 0.0);
    }
}
