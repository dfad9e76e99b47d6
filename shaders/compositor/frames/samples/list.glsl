// Samples that the CPU has picked, packed into rows. Groups of four are dealt out to the cells.

const int ROW = 64;  // Groups.

uniform ivec2 source_list, camera_list;  // How many samples, and how many pixels each stands for.
uniform int list_cells;                  // A side.

Address listed(int four, int lane) {
    return Address(ivec2(four & ROW - 1, uint(four) / uint(ROW)), lane);
}

float visit_samples(ivec2 cell, bool of_source) {
    ivec2 list = of_source ? source_list : camera_list;
    for (int i = cell.y * list_cells + cell.x; 4 * i < list.x; i += list_cells * list_cells) {
        vec4 four[4] = vec4[4](
            sample_at(listed(i, 0), of_source), sample_at(listed(i, 1), of_source),
            sample_at(listed(i, 2), of_source), sample_at(listed(i, 3), of_source));
        for (int lane = 0; lane < 4; lane++) ADD_SAMPLE(vec4(four[lane].rgb, 4 * i + lane < list.x ? four[lane].a : 0.0));
    }
    return float(list.y);
}

Numbering number_samples(bool of_source) {
    return Numbering(of_source ? source_list.x : camera_list.x, 0, 0, ivec4(0));
}

vec4 numbered_sample(Numbering numbering, int four, int lane, bool of_source) {
    return sample_at(listed(four, lane), of_source);
}

Address scattered_sample(int index) {
    vec2 place = vec2(scattered(index, frame_size)) / vec2(frame_size);  // The list runs row by row.
    int item = int((place.y + place.x / float(frame_size.y)) * float(camera_list.x));
    return listed(item >> 2, item & 3);
}
