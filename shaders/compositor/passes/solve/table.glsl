// A table has a row for each axis of the colour space, with nodes from LOWEST to HIGHEST. They are evenly spaced in the
// square root, so that they crowd around 0: the chroma of a nearly grey source may be stretched tenfold.
#include SPACE

const int TABLE_NODES = 1024;
const vec3 FIRST_ROOT = -sqrt(-LOWEST), ROOT_SPACING = (sqrt(HIGHEST) - FIRST_ROOT) / float(TABLE_NODES - 1);

vec3 place_in_table(vec3 value) {
    return clamp((sign(value) * sqrt(abs(value)) - FIRST_ROOT) * (1.0 / ROOT_SPACING), 0.0, float(TABLE_NODES - 1));
}

vec3 value_at_node(int node) {
    vec3 root = FIRST_ROOT + float(node) * ROOT_SPACING;
    return root * abs(root);
}
