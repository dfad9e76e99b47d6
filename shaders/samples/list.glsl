// Samples that the CPU has picked, packed into rows. A cell is a column of texels.

const int CELLS = 8;  // A side.
const int LIST_ROW = CELLS * CELLS * 4;

uniform ivec2 source_list, camera_list;  // How many samples, and how many pixels each stands for.
uniform int list_columns;                // The camera's list starts with this many from each row of the frame.

float visit_samples(ivec2 cell, bool of_source) {
    ivec2 list = of_source ? source_list : camera_list;
    int count = list.x;
    ivec2 texel = ivec2(cell.y * CELLS + cell.x, 0);
    for (int first = texel.x * 4; first < count; first += LIST_ROW, texel.y++) {
        vec4 four[4] = vec4[4](
            sample_at(Address(texel, 0), of_source), sample_at(Address(texel, 1), of_source),
            sample_at(Address(texel, 2), of_source), sample_at(Address(texel, 3), of_source));
        for (int lane = 0; lane < 4; lane++) ADD_SAMPLE(vec4(four[lane].rgb, first + lane < count ? four[lane].a : 0.0));
    }
    return float(list.y);
}

Numbering number_samples(bool of_source) {
    return Numbering(of_source ? source_list.x : camera_list.x, 0, 0, ivec4(0));
}

vec4 numbered_sample(Numbering numbering, int four, int lane, bool of_source) {
    return sample_at(Address(ivec2(four % (CELLS * CELLS), four / (CELLS * CELLS)), lane), of_source);
}
