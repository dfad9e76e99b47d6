// A Solution's subject, for a map that depends on the source's colours: their centre and their spread, in Lab units.
#include "include/lab.glsl"
#include "include/moments.glsl"
#include SPACE

vec4 subject_of(Moments source) {
    vec3 centre = srgb_to_lab(space_to_srgb(source.mean));
    return vec4(centre, distance(centre, srgb_to_lab(space_to_srgb(source.mean + sqrt(source.variance)))));
}
