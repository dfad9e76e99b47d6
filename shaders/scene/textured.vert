#define TEXTURED
#include "scene/object.vert"
