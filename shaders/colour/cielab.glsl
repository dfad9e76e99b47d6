// CIELab, from XYZ that is already divided by the white point. Spelitz's thesis, 3.7 to 3.12.

const float LAB_KNEE = 0.008856, LAB_SLOPE = 7.787, LAB_OFFSET = 16.0 / 116.0;

// Of positive numbers, to float32's precision, at half the cost of pow() on a software renderer. Dividing the
// exponent's bits by -3 guesses the reciprocal root; a second-order step and a Newton step refine it.
vec3 cube_root(vec3 x) {
    const float THIRD = 1.0 / 3.0;
    vec3 r = intBitsToFloat(0x54A21D2A - ivec3(vec3(floatBitsToInt(x)) * THIRD));
    vec3 error = 1.0 - x * r * r * r;
    r += r * error * (THIRD + 2.0 / 9.0 * error);
    r += r * (1.0 - x * r * r * r) * THIRD;
    return x * r * r;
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
