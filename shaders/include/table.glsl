// A table has a row for each axis of the colour space, with nodes evenly spaced from LOWEST to HIGHEST.
#include SPACE

const int TABLE_NODES = 1024;
const vec3 NODE_SPACING = (HIGHEST - LOWEST) / float(TABLE_NODES - 1);
