// What adapt.frag has found.
uniform sampler2D log_average;

float adapted_level() {
    return texelFetch(log_average, ivec2(0), 0).x;
}
