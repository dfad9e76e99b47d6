// How the passes here lay out their textures; see arcolor/compositor/passes/histograms.py.
// Pane 0 is the camera and pane 1 the source. They lie side by side in each texture.

// A binned sample is 16 bits: its bin, and below that its weight. There are eight to a texel, in rows of ROW_TEXELS.
const int WEIGHT_BITS = 6, HEAVIEST = (1 << WEIGHT_BITS) - 1;
// The texels are dealt out to chunks, which come in squares of SIDE by SIDE. A 16-bit counter can hold a chunk's weight.
const int SIDE = 4, CHUNK_TEXELS = 128;
// The bins that one fragment can count: eight outputs of eight counters.
const int GROUP = 64;

uniform int bins;

int how_many(int items, int in_each) {
    return (items + in_each - 1) / in_each;
}

int groups() {
    return how_many(bins, GROUP);
}

int chunk_rows(int samples) {
    return SIDE * how_many(samples, 8 * CHUNK_TEXELS * SIDE * SIDE);
}
