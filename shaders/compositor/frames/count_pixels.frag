// For each cell of a tile, how many pixels the source covers and how many the virtual objects affect.
// A fragment for each whole tile would leave most of a GPU idle.
#include "compositor/frames/layers.glsl"

const ivec2 CELL = ivec2(CELL_WIDTH, CELL_HEIGHT);

out vec2 counts;

void main() {
    ivec2 first = ivec2(gl_FragCoord.xy) * CELL;
    counts = vec2(0.0);
    for (int y = first.y; y < min(first.y + CELL.y, frame_size.y); y++) {
        for (int x = first.x; x < min(first.x + CELL.x, frame_size.x); x += 4) {
            for (int lane = 0; lane < 4; lane++) {
                Layers at = layers_at(address_in_four(ivec2(x, y), lane));
                bool covered = (DIFFERENTIAL ? at.real.a : at.rendered.a) > 0.0;
                counts += x + lane < frame_size.x ? vec2(covered, is_affected(at)) : vec2(0.0);
            }
        }
    }
}
