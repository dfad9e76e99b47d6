// A fan over the original's silhouette edges.
#include "stage/lens.glsl"

in vec3 position;
in float count;

flat out float turns;

void main() {
    gl_Position = in_clip_space(position);
    turns = count;
}
