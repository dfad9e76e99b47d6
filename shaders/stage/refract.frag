// Puts the footage that shows through glass into the camera's frame: refracted, tinted, and with the object's shadow.
#include "stage/drawn_glass.glsl"
#include "stage/ground_light.glsl"

uniform sampler2D camera, small_frame, deviation, occlusion;

out vec4 relit_camera;

// Linear. `ray` is the shift in the frame and the radius of the scatter.
vec3 seen_through(vec3 ray) {
    vec2 size = vec2(textureSize(camera, 0)), uv = gl_FragCoord.xy / size + ray.xy, shift = ray.xy * size;
    float texels = ray.z * float(textureSize(small_frame, 0).x);
    vec3 sharp = srgb_to_linear(textureLod(camera, uv, 0.0).rgb), frosted = textureLod(small_frame, uv, log2(1.0 + texels)).rgb;
    vec3 ratio = encoded_ratio_at(on_ground + shift.x * dFdx(on_ground) + shift.y * dFdy(on_ground));
    return mix(sharp, frosted, min(texels, 1.0)) * pow(ratio, vec3(2.2));
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 thing = blurred(object);
    Glass glass = glass_in(thing);
    vec3 behind = seen_through(blurred(deviation).xyz / max(thing.a, 1e-3)), plate = texelFetch(camera, pixel, 0).rgb;
    if (largest(glass.transmittance) == 0.0) discard;

    // The two are added as light, but the compositor mixes stored values. So it is given what makes up the rest.
    vec3 wanted = linear_to_srgb(glass.radiance + glass.transmittance * behind);
    vec3 rest = wanted - glass.opacity * linear_to_srgb(glass.radiance / glass.opacity);
    vec3 colour = mix(plate * encoded_ratio(), rest, thing.a) / max(1.0 - glass.opacity * thing.a, 1e-3);
    colour = mix(clamp(colour, 0.0, 1.0), plate, texelFetch(occlusion, pixel, 0).r);
#ifdef AS_FACTORS
    colour = srgb_to_linear(colour) / max(srgb_to_linear(plate), 1e-4);
#endif
    relit_camera = vec4(colour, 1.0);
}
