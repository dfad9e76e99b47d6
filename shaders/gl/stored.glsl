// The few vec4s that an earlier pass computed: see `Commands.compute` in arcolor/gl/commands.py.

#if FEEDBACK
layout(std140) uniform store {
    vec4 stored_values[STORED];
};

vec4 stored(int index) {
    return stored_values[index];
}
#else
uniform sampler2D store;

vec4 stored(int index) {
    return texelFetch(store, ivec2(index, 0), 0);
}
#endif
