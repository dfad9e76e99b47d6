#define TEXTURED
#include "scene/object.frag"
