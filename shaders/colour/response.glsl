// Close to sRGB's curve, with a square root for its inverse; see arcolor/kernels/response.py.

const float TOE = 0.08;
const vec3 LUMA = vec3(0.299, 0.587, 0.114);

vec3 to_light(vec3 srgb) {
    return srgb * (srgb + TOE) * (1.0 / (1.0 + TOE));
}

vec3 from_light(vec3 light) {
    return sqrt(min(light, 1.0) * (1.0 + TOE) + TOE * TOE / 4.0) - TOE / 2.0;
}
