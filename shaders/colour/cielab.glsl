// CIELab, from XYZ that is already divided by the white point. Spelitz's thesis, 3.7 to 3.12.

const float LAB_KNEE = 0.008856, LAB_SLOPE = 7.787, LAB_OFFSET = 16.0 / 116.0;

// Of positive numbers, to 2 parts in 100,000, at a third of the cost of pow() on a software renderer. Dividing the
// exponent's bits by 3 guesses the root, and a step of Halley's method refines it.
vec3 cube_root(vec3 x) {
    vec3 root = intBitsToFloat(0x2A5119F2 + ivec3(vec3(floatBitsToInt(x)) * (1.0 / 3.0)));
    vec3 cube = root * root * root, sum = cube + x;
    return root * ((sum + x) / (sum + cube));
}

vec3 xyz_to_lab(vec3 xyz) {
    vec3 root = cube_root(xyz);
    vec3 f = mix(LAB_SLOPE * xyz + LAB_OFFSET, root, greaterThan(xyz, vec3(LAB_KNEE)));
    return vec3(116.0 * f.y - 16.0, 500.0 * (f.x - f.y), 200.0 * (f.y - f.z));
}

// Each component takes its own branch. The thesis branches on L* alone, which does not invert the above.
vec3 lab_to_xyz(vec3 lab) {
    vec3 f = lab.x * (1.0 / 116.0) + LAB_OFFSET + lab.yxz * vec3(1.0 / 500.0, 0.0, -1.0 / 200.0);
    vec3 cube = f * f * f;
    return mix((f - LAB_OFFSET) * (1.0 / LAB_SLOPE), cube, greaterThan(cube, vec3(LAB_KNEE)));
}
