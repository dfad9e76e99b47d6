#define TEXTURED
#include "object.vert"
