// Short cuts that change no result. A GPU would not notice them, but on llvmpipe each saves about 4% of a frame of the
// demo in which it applies. One that saves less than 3% is not worth keeping.

// The next direction of a golden-angle spiral. Turning the last one saves a sine and a cosine for each tap.
vec2 turned_by_golden_angle(vec2 spoke) {
    return mat2(-0.7373689, 0.6754903, -0.6754903, -0.7373689) * spoke;
}

// A software renderer runs both sides of a branch. So the cells that cannot show the object are drawn by a shader of
// their own, in which fetching its samples is compiled out.
#ifdef BARE
const bool MAY_SHOW_OBJECT = false;
#else
const bool MAY_SHOW_OBJECT = true;
#endif
