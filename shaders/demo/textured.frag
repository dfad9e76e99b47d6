#define TEXTURED
#include "object.frag"
