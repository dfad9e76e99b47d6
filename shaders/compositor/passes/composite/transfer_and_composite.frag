// Step 4 of Spelitz 2012: gives the renders the camera's colours, and composites them by differential rendering.
#include "compositor/passes/composite/artefacts.glsl"
#include "compositor/passes/composite/matched.glsl"

// The render, plus what the camera sees beyond the model. An overlay is the case of no model.
vec3 composite(vec3 camera, Layers at, float visibility, ivec2 pixel) {
    Matched matched = match_layers(at, pixel);
    vec3 plate = to_blend(SHADOW_FORMAT == 0 ? camera : linear_to_srgb(srgb_to_linear(camera) * at.shadow));
    vec3 colour = matched.rendered + match_emission(at.emission, pixel) + (1.0 - at.mask) * (plate - matched.real);

    const bool PLAIN = !DIFFERENTIAL && LINEAR == 0 && SHADOW_FORMAT == 0;  // Then it is in range, and exact.
    if (!PLAIN) colour = clamp(colour, 0.0, 1.0);
    if (OCCLUSION_FORMAT != 0) colour = mix(to_blend(camera), colour, visibility);
    return PLAIN && OCCLUSION_FORMAT == 0 || is_affected(at) && visibility > 0.0 ? from_blend(colour) : camera;
}

// The premultiplied layer that gives `colour` when laid over `camera`. Its alpha is `coverage`, or as much more as
// shadows and bounced light need.
vec4 as_layer(vec3 colour, vec3 camera, float coverage) {
    vec3 needed = max((camera - colour) / max(camera, 1e-4), (colour - camera) / max(1.0 - camera, 1e-4));
    float alpha = min(max(max(needed.r, needed.g), max(needed.b, coverage)), 1.0);
    vec3 added = clamp(colour - (1.0 - alpha) * camera, 0.0, alpha);
    return vec4(STRAIGHT == 1 ? unpremultiplied(added, alpha, 0) : added, alpha);
}

// `behind` is where to read the camera and the model.
vec4 shade(Address place, Address behind, ivec2 pixel) {
    Layers at = layers_at(place, behind);
    float visibility = visibility_at(place), coverage = at.mask * visibility;
    vec3 camera = camera_at(behind).rgb;
    vec3 colour = with_artefacts(composite(camera, at, visibility, pixel), coverage, pixel);
    return LAYER == 1 ? as_layer(colour, camera, coverage) : vec4(colour, 1.0);
}

#include OUTPUT

void main() {
    find_gain_slope();
    write_output(position);
}
