// Stored RGB values to XYZ under illuminant E, with no gamma decoding. Reinhard et al. 2001; Spelitz's thesis, 3.1.
// Like every matrix here it is written by rows, so it is applied as `colour * MATRIX`.
const mat3 RGB_TO_XYZ_E = mat3(
    0.5141364, 0.32387860, 0.16036376,
    0.2650680, 0.67023428, 0.06409157,
    0.0241188, 0.12281780, 0.84442666);
