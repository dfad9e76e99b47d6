#include "stage/object.vert"
