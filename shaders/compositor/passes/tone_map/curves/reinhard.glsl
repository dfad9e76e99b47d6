// The global operator of Reinhard et al. 2002. Spelitz's thesis, 2.2 and 2.3.
#include "compositor/passes/tone_map/adaptation.glsl"
#include "compositor/passes/tone_map/curve.glsl"

uniform float key;

Toned tone(vec3 radiance) {
    float gain = exposure * key * exp(-adapted_level()), scaled = gain * luminance(radiance);
    return Toned(gain, scaled / (1.0 + scaled), 1.0 / (1.0 + scaled));
}
