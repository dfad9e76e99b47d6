// What each surface of a model with glass does to the footage behind it. Neither output depends on the order of drawing.
#include "stage/lens.glsl"
#include "stage/material.glsl"

uniform vec3 eye;
uniform float thickness;  // In the object's unit. A thin wall has none, and does not refract.
uniform float ior;

out vec4 effect;

const float FROSTING = 0.06;  // The share of the frame's width over which the roughest glass scatters.

vec2 in_frame(vec3 position) {
    vec4 place = in_clip_space(position);
    return 0.5 * place.xy / max(place.w, NEAR);
}

void main() {
    vec4 base = base_colour();
    vec3 to_eye = normalize(eye - point), normal = bumped(normalize(surface)) * (gl_FrontFacing ? 1.0 : -1.0);
    Lobes material = lobes(base.rgb);
#ifdef DEVIATION  // How far the ray has shifted where it leaves the glass, and how widely it is scattered.
    vec3 leaving = point + thickness * share_of_thickness() * refract(-to_eye, normal, 1.0 / ior);
    float scatter = FROSTING * material.roughness * material.roughness * min(2.0 * (ior - 1.0), 1.0);
    effect = vec4(in_frame(leaving) - in_frame(point), scatter, 1.0) * base.a;
#else  // The light that does not get through.
    effect = vec4(1.0 - transmittance(material, fresnel_of(material, dot(normal, to_eye))), 1.0) * base.a;
#endif
}
