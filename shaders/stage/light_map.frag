// The ground's light with the object, over that without: the sun's soft shadow, and the change in all other light.
#include "stage/ratio.glsl"
#include "stage/soft_shadow.glsl"

uniform sampler2D ambient_change;
uniform int taps;
uniform vec3 bare;    // The irradiance without the object.
uniform float reach;  // Of the sun's shadow.

in vec2 place;
out vec4 ratio;

void main() {
    vec2 point = STRETCH * place * inversesqrt(max(1.0 - dot(place, place), 1e-4));
    float fade = 1.0 - smoothstep(0.6 * reach, reach, length(point));
    vec3 shaded = sun * light_axes[2].z * fade * sun_hidden(in_shadow_map(vec3(point, 0.0)), vec2(0.0), 0.003, taps);
    vec3 light = 1.0 + (texture(ambient_change, place * 0.5 + 0.5).rgb - shaded) / max(bare, 1e-6);
    ratio = vec4(pow(max(light, 1e-6), vec3(1.0 / 2.2)) * UNCHANGED, 1.0);
}
