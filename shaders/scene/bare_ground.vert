#include "scene/solutions.vert"
