#include "stage/solutions.vert"
