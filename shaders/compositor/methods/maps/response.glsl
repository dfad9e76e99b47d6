// A camera's response; see arcolor/kernels/response.py. The xyz of the coefficients are three rows of a matrix and six
// quadratic terms, and their w the parameters named below.
#include "colour/response.glsl"

vec3 map_colour(vec3 srgb, vec4 k[COEFFICIENTS]) {
    float shoulder = k[0].w, contrast = k[1].w, lift = k[2].w, saturation = k[3].w, black = k[4].w, white = k[5].w;

    vec3 light = to_light(srgb);
    vec3 scene = light / (1.0 - shoulder * light);
    vec3 exposed = max(scene * mat3(k[0].xyz, k[1].xyz, k[2].xyz), 0.0);
    vec3 encoded = from_light(exposed / (1.0 + shoulder * exposed));
    vec3 toned = encoded + encoded * (1.0 - encoded) * (contrast * (2.0 * encoded - 1.0) + lift);
    vec3 saturated = toned + saturation * (toned - dot(toned, LUMA));

    float luma = dot(srgb, LUMA), red = srgb.r - srgb.g, blue = srgb.b - srgb.g;
    vec3 quadratic = luma * (1.0 - luma) * k[3].xyz + (luma - 0.5) * (red * k[4].xyz + blue * k[5].xyz)
        + red * (red * k[6].xyz + blue * k[8].xyz) + blue * blue * k[7].xyz;
    vec3 mapped = black + (1.0 + white - black) * saturated + quadratic;

    // A map that undoes a camera's eases back to the pixel's own level as that nears white, so no ring forms around it.
    float keeps_white = k[6].w, blown = smoothstep(0.82, 0.99, min(min(srgb.r, srgb.g), srgb.b));
    return mapped + keeps_white * blown * max(srgb - mapped, 0.0);
}
