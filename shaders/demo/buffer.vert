#include "show.vert"
