// The quads of a grid over the frame, cut to a rectangle: x, y, width and height, in pixels.
#include "compositor/frames/input.glsl"

uniform ivec4 rectangle;
uniform ivec2 quad_size;

ivec4 region_quad(int index) {
    int columns = (frame_size.x + quad_size.x - 1) / quad_size.x;
    ivec2 corner = ivec2(index % columns, index / columns) * quad_size, first = max(corner, rectangle.xy);
    return ivec4(first, max(min(corner + quad_size, rectangle.xy + rectangle.zw) - first, 0));
}
