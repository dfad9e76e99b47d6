// How much of a broad light each vertex sees. Its shadows are so soft that nothing is lost between vertices.
#include "stage/soft_shadow.glsl"

uniform int taps;

in vec3 position;
in vec3 normal;

out float captured;

void main() {
    captured = 1.0 - sun_hidden_from_object(position, normal, taps);
}
