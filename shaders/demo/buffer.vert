#include "demo/show.vert"
