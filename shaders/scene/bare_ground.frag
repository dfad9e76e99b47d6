// Where the object itself cannot be.
#define BARE
#include "scene/solutions.frag"
