// A curve for each axis of a colour space.
#include "compositor/passes/solve/table.glsl"

uniform sampler2D table;  // Each texel holds its node's value and the next one's.

vec3 map_colour(vec3 srgb, vec4 k[COEFFICIENTS]) {
    vec3 place = place_in_table(srgb_to_space(srgb)), mapped;
    for (int axis = 0; axis < 3; axis++) {
        vec2 pair = texelFetch(table, ivec2(place[axis], axis), 0).xy;
        mapped[axis] = mix(pair.x, pair.y, fract(place[axis]));
    }
    return space_to_srgb(mapped);
}
