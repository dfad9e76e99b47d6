// A material's own colour and coverage. Each map has a transform from the vertex's two pairs of coordinates.

#define MAP(name) uniform sampler2D name##_map; uniform mat4x2 name##_axes; uniform vec2 name##_offset;
#define UV(name) (name##_axes * uv_sets + name##_offset)

centroid in vec4 paint;
in vec4 uv_sets;

#ifdef COLOUR_MAP
MAP(colour)
#endif
uniform float cutoff;

vec4 base_colour() {
    vec4 base = paint;
#ifdef COLOUR_MAP
    base *= texture(colour_map, UV(colour));
#endif
#if defined(MASK)
    base.a = step(cutoff, base.a);
#elif !defined(BLEND)
    base.a = 1.0;
#endif
    return base;
}
