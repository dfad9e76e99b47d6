// The normals and the vertex colours of the mesh that a coarse one stands for. Each triangle has a cell of their atlas.

uniform sampler2D original_normal_map, original_colour_map;  // The second holds square roots.
uniform float atlas_cells;                                   // A side.

centroid in vec2 in_atlas;
flat in vec2 corner_in_atlas;

// A pixel on a triangle's edge may be shaded from beyond it, and must not read another cell.
vec3 original(sampler2D map) {
    float size = float(textureSize(map, 0).x), side = size / atlas_cells;
    vec2 first = floor(corner_in_atlas * atlas_cells) * side + 0.5, within = max(in_atlas * size - first, 0.0);
    within *= min((side - 1.0) / max(within.x + within.y, 1e-3), 1.0);
    return textureLod(map, (first + within) / size, 0.0).rgb;
}

// Where it looks away from the eye, the original would have been hidden. It must not mirror the room as a rim does.
vec3 original_normal(vec3 coarse, vec3 to_eye) {
    vec3 normal = normalize(original(original_normal_map) * 2.0 - 1.0), outwards = gl_FrontFacing ? to_eye : -to_eye;
    return normalize(normal + outwards * max(min(dot(coarse, outwards), 0.3) - dot(normal, outwards), 0.0));
}

vec3 original_colour() {
    return pow(original(original_colour_map), vec3(2.0));
}
