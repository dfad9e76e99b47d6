// The buffers of a frame, with every default filled in. Alpha is coverage throughout.
#include "compositor/frames/input.glsl"

#define DIFFERENTIAL (REAL_FORMAT != 0)

uniform Image camera;
uniform Image rendered;
uniform Image real;
uniform Image mask;
uniform Image occlusion;
uniform Image shadow;
uniform Image emission;  // Only from the tone map, which finds it before it clips.

struct Layers {
    vec4 rendered;
    vec4 real;
    float mask;
    vec3 emission;  // Light beyond what alpha can hold, such as fire. Encoded like a colour.
    vec3 shadow;    // Linear factors on the camera's light.
};

// Alpha is 1 unless the pixel is broken.
vec4 camera_at(Address pixel) {
    return fetch(camera, CAMERA_FORMAT, pixel, false);
}

// How much of the pixel is not hidden by a real thing in front.
float visibility_at(Address pixel) {
#if OCCLUSION_FORMAT
    return 1.0 - fetch(occlusion, OCCLUSION_FORMAT, pixel, false).r;
#else
    return 1.0;
#endif
}

vec3 shadow_at(Address pixel) {
#if SHADOW_FORMAT
    vec4 factors = fetch(shadow, SHADOW_FORMAT, pixel, false);
    return factors.a == 0.0 ? vec3(1.0) : (SHADOW_FORMAT & CHANNELS) == 1 ? factors.rrr : factors.rgb;
#else
    return vec3(1.0);
#endif
}

vec3 excess_over_alpha(Image image, int format, Address pixel) {
    if (!has(format, PREMULTIPLIED) || !has_alpha(format)) return vec3(0.0);
    vec4 stored = fetch(image, format & ~PREMULTIPLIED, pixel, true);
    return max(stored.rgb - stored.a, 0.0);
}

vec3 emission_at(Address pixel) {
#if EMISSION_FORMAT
    return fetch(emission, EMISSION_FORMAT, pixel, false).rgb;
#elif LINEAR
    return max(excess_over_alpha(rendered, RENDERED_FORMAT, pixel) - excess_over_alpha(real, REAL_FORMAT, pixel), 0.0);
#else
    return vec3(0.0);
#endif
}

bool changes_light(Layers at) {
    return at.emission != vec3(0.0) || at.shadow != vec3(1.0);
}

// Renderers put the shadows on a catcher into alpha, as partly covering black. That is no colour of the object's.
bool is_shadow(vec4 layer) {
    return !DIFFERENTIAL && layer.a < 1.0 && max(max(layer.r, layer.g), layer.b) < 0.5 / 255.0;
}

#if DIFFERENTIAL

vec4 real_at(Address pixel) {
    vec4 texel = fetch(real, REAL_FORMAT, pixel, true);
    if (!has_alpha(REAL_FORMAT) && texel.rgb == vec3(0.0)) texel.a = 0.0;
    return texel;
}

Layers layers_at(Address pixel, Address behind) {
    vec4 render = fetch(rendered, RENDERED_FORMAT, pixel, true);
    Layers at = Layers(render, real_at(behind), 0.0, emission_at(pixel), shadow_at(pixel));
#if MASK_FORMAT
    at.mask = fetch(mask, MASK_FORMAT, pixel, false).r;
#endif
    // A render with no alpha covers what the model and the mask do, and wherever else it shows something.
    if (!has_alpha(RENDERED_FORMAT)) {
        bool unchanged = at.rendered.rgb == at.real.rgb || at.real.a == 0.0 && at.rendered.rgb == vec3(0.0);
        if (unchanged) at.rendered.a = max(at.real.a, at.mask);
    }
    // Adding a virtual object takes no real thing away. Where the render lacks the model, the model is behind it.
    if (at.rendered.a < at.real.a) {
        at.rendered = vec4(mix(at.real.rgb, at.rendered.rgb, at.rendered.a / at.real.a), at.real.a);
    }
#if !MASK_FORMAT
    at.mask = max(at.rendered.a - at.real.a, 0.0);
#endif
    return at;
}

bool is_affected(Layers at) {
    return at.mask > 0.0 || at.rendered != at.real && at.rendered.a + at.real.a > 0.0 || changes_light(at);
}

vec4 source_at(Address pixel) {
    return real_at(pixel);
}

#else

Layers layers_at(Address pixel, Address behind) {
    vec4 object = fetch(rendered, RENDERED_FORMAT, pixel, true);
#if MASK_FORMAT
    // Both say how much the object covers, so a product would count a soft edge twice.
    object.a = min(object.a, fetch(mask, MASK_FORMAT, pixel, false).r);
    if (has(RENDERED_FORMAT, PREMULTIPLIED) && !has_alpha(RENDERED_FORMAT)) {
        object.rgb = unpremultiplied(object.rgb, object.a, RENDERED_FORMAT);
    }
#endif
    return Layers(object, vec4(0.0), object.a, emission_at(pixel), shadow_at(pixel));
}

bool is_affected(Layers at) {
    return at.mask > 0.0 || changes_light(at);
}

vec4 source_at(Address pixel) {
    vec4 object = layers_at(pixel, pixel).rendered;
    return vec4(object.rgb, is_shadow(object) ? 0.0 : object.a);
}

#endif

Layers layers_at(Address pixel) {
    return layers_at(pixel, pixel);
}

// Whether neither the camera nor the model makes any difference to the pixel, as far as that can be told without them.
bool hides_background(Address pixel) {
    if (OCCLUSION_FORMAT != 0 || DIFFERENTIAL && (MASK_FORMAT == 0 || !has_alpha(RENDERED_FORMAT))) return false;
    return layers_at(pixel).mask >= 1.0;
}
