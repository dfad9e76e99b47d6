// Where the object itself cannot be.
#define BARE
#include "solutions.frag"
