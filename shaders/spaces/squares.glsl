// The squares of the stored values, for solvers/camera_response.glsl. Their moments give the mean fourth power.

vec3 srgb_to_space(vec3 srgb) {
    return srgb * srgb;
}
