// Gains that vary over the frame: nodes on a grid, blended by Gaussians. As in arcolor/camera/response.py.

const ivec2 NODES = ivec2(8, 5);
const float NODE_WIDTH = 0.6;

// `place` runs from 0 to 1 each way.
vec3 field_at(vec4 nodes[FIELD], vec2 place) {
    vec4 sum = vec4(0.0);
    for (int i = 0; i < FIELD; i++) {
        vec2 offset = (place * vec2(NODES - 1) - vec2(i % NODES.x, i / NODES.x)) / NODE_WIDTH;
        sum += exp(-0.5 * dot(offset, offset)) * vec4(nodes[i].xyz, 1.0);
    }
    return 1.0 + sum.xyz / sum.w;
}
