"""Tone mapping in float64 NumPy, from Spelitz's thesis and Mantiuk et al. 2009. Slopes are found numerically."""

import numpy as np
from oracle import from_space
from scipy import interpolate
from skimage import color

REC_709 = np.array([0.2126, 0.7152, 0.0722])
SIGMOIDS = {"nonlinear": (1.6774, 0.9925), "luminance": (2.3892, 0.8552), "lab": (38.7889, 1.5856)}


def encode(linear):
    linear = np.clip(linear, 0, 1)
    return np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)


def decode(srgb):
    return np.where(srgb > 0.04045, ((srgb + 0.055) / 1.055) ** 2.4, srgb / 12.92)


def luminance(layer):
    return layer[..., :3].astype(float).clip(0) @ REC_709


def log_average(layer):
    return np.exp(np.average(np.log(1e-6 + luminance(layer)), weights=layer[..., 3].astype(float)))


def through_points(points):
    x, y = np.array(points, float).T
    slopes = interpolate.PchipInterpolator(x, y)(x, 1)
    slopes[[0, -1]] = (np.diff(y) / np.diff(x))[[0, -1]]
    cubic = interpolate.CubicHermiteSpline(x, y, slopes)
    return lambda level: np.where(level < x[0], level * y[0] / max(x[0], 1e-30), cubic(level.clip(x[0], x[-1])))


def bilateral_base(logs, weight):
    """By brute force, with deviations of 2% of the frame and 0.4 decades."""
    deviation = np.ceil(max(logs.shape) / 50)
    reach = int(3 * deviation)
    padded_logs, padded_weight = np.pad(logs, reach, "edge"), np.pad(weight, reach, "edge")
    sums, total = np.zeros_like(logs), np.full_like(logs, 1e-12)
    for y, x in np.ndindex(2 * reach + 1, 2 * reach + 1):
        window = np.s_[y : y + logs.shape[0], x : x + logs.shape[1]]
        apart = ((y - reach) ** 2 + (x - reach) ** 2) / deviation**2 + ((padded_logs[window] - logs) / 0.921) ** 2
        near = padded_weight[window] * np.exp(-apart / 2)
        sums, total = sums + near * padded_logs[window], total + near
    return sums / total


def tone_mapped(layer, options, average):
    """sRGB with the same alpha, from RGBA radiance."""
    rgb, level = layer[..., :3].astype(float).clip(0), np.maximum(luminance(layer), 1e-30)
    gain = options.exposure * (options.key / average if options.curve in ("reinhard", "bilateral") else 1)
    if options.curve == "bilateral":
        base = bilateral_base(np.log((1e-6 + level) / average), layer[..., 3].astype(float))
        toned, slope = gain * level * np.exp((options.contrast - 1) * base), np.full_like(level, options.contrast)
    else:
        named = {"reinhard": lambda x: x / (1 + x), "power": lambda x: x**options.contrast, "exposure": lambda x: x}
        curve = named.get(options.curve) or through_points(options.curve)
        toned = curve(gain * level)
        slope = (np.log(curve(gain * level * (1 + 1e-6)) / toned) / 1e-6).clip(0)

    ratios, toned = np.where(level[..., None] > 1e-30, rgb / level[..., None], 1), toned[..., None]
    if options.correction == "none":
        return np.dstack([encode(ratios * toned), layer[..., 3]])
    k1, k2 = SIGMOIDS[options.correction]
    s = ((1 + k1) * slope**k2 / (1 + k1 * slope**k2))[..., None] if options.saturation is None else options.saturation
    if options.correction == "lab":
        chroma = color.xyz2lab(gain * rgb @ color.colorconv.xyz_from_rgb.T)[..., 1:]
        lightness = np.where(toned > 0.008856, 116 * np.cbrt(toned) - 16, 903.292 * toned)
        return np.dstack([from_space(np.dstack([lightness, s * chroma]), "lab"), layer[..., 3]])
    corrected = ratios**s if options.correction == "nonlinear" else (ratios - 1) * s + 1
    return np.dstack([encode(corrected * toned), layer[..., 3]])
