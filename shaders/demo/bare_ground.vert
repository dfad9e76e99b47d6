#include "solutions.vert"
