// The object, through the real camera's lens.
#include "stage/lens.glsl"
#include "stage/soft_shadow.glsl"

uniform int taps;

in vec3 position;
in vec3 normal;
in vec4 tangent;
in vec4 colour;
in vec4 uvs;
in vec4 irradiance;
in float visibility;  // From shade_vertices.vert, where transform feedback is used.

// Multisampling shades a pixel at its centre, which may lie outside a small triangle.
centroid out vec3 point;
centroid out vec3 surface;
centroid out vec4 paint;
centroid out vec4 ambient;
centroid out float sun_seen;
out vec4 uv_sets;
#ifdef ORIGINAL_NORMAL_MAP
centroid out vec2 in_atlas;
flat out vec2 corner_in_atlas;
#endif
#ifdef NORMAL_MAP
centroid out vec4 given_tangent;
out vec3 point_at_centre;  // Derivatives need one that is not moved.
#endif

void main() {
    gl_Position = in_clip_space(position);
    point = position;
    surface = normal;
    paint = colour;
    ambient = irradiance;
    uv_sets = uvs;
#ifdef VERTEX_SHADOWS
    sun_seen = 1.0 - sun_hidden_from_object(position, normal, taps);
#else
    sun_seen = visibility;
#endif
#ifdef ORIGINAL_NORMAL_MAP
    in_atlas = corner_in_atlas = uvs.zw;
#endif
#ifdef NORMAL_MAP
    given_tangent = tangent;
    point_at_centre = position;
#endif
}
