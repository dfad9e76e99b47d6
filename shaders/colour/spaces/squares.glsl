// The squares of the stored values, for arcolor/camera/illuminant.py. Their moments give the mean fourth power.

vec3 srgb_to_space(vec3 srgb) {
    return srgb * srgb;
}
