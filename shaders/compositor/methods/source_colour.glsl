// For a map that depends on the source's colours: their centre and their spread, in Lab units.
#include "colour/lab.glsl"
#include "compositor/passes/statistics/zero_pixel_correction.glsl"
#include SPACE

vec4 source_colour(Moments source) {
    vec3 centre = srgb_to_lab(space_to_srgb(source.mean));
    return vec4(centre, distance(centre, srgb_to_lab(space_to_srgb(source.mean + sqrt(source.variance)))));
}
