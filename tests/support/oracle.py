"""The papers' maths in float64 NumPy, written apart from the shaders. `lab` is scikit-image's."""

import warnings

import numpy as np
from scipy import linalg
from skimage import color

M_E = np.array(
    [[0.5141364, 0.3238786, 0.16036376], [0.265068, 0.67023428, 0.06409157], [0.0241188, 0.1228178, 0.84442666]]
)
LMS = np.array([[0.3897, 0.689, -0.0787], [-0.2298, 1.1834, 0.0464], [0, 0, 1]]) @ M_E
AXES = np.diag(np.array([3, 6, 2]) ** -0.5) @ np.array([[1, 1, 1], [1, 1, -2], [1, -1, 0]])
OPPONENT = np.array([[0.3475, 0.8231, 0.5559], [0.2162, 0.4316, -0.6411], [0.1304, -0.1033, -0.0269]])
TO_LAB = np.array([[0, 116, 0], [500, -500, 0], [0, 200, -200]])
SPACES = ("lab-e", "lab", "lalphabeta", "opponent", "rgb")


def to_space(rgb, space):
    if space == "rgb":
        return rgb
    if space == "lab":
        return color.rgb2lab(rgb)
    if space == "opponent":
        return rgb @ OPPONENT.T
    if space == "lalphabeta":
        return np.log10(np.maximum(rgb @ LMS.T, 1e-4)) @ AXES.T
    xyz = rgb @ M_E.T
    return np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116) @ TO_LAB.T - (16, 0, 0)


def from_space(values, space):
    if space == "rgb":
        return values
    if space == "opponent":
        return values @ np.linalg.inv(OPPONENT).T
    if space == "lalphabeta":
        return 10 ** (values @ np.linalg.inv(AXES).T) @ np.linalg.inv(LMS).T
    f = (values + np.array([16, 0, 0])) @ np.linalg.inv(TO_LAB).T
    xyz = np.where(f**3 > 0.008856, f**3, (f - 16 / 116) / 7.787)
    if space == "lab":  # Not lab2rgb, which first clips a negative Z.
        return color.xyz2rgb(xyz * color.xyz_tristimulus_values(illuminant="D65", observer="2"))
    return xyz @ np.linalg.inv(M_E).T


def unit(image):
    return image / np.iinfo(image.dtype).max if image.dtype.kind == "u" else image.astype(np.float64)


def moments(image, space):
    """Mean, deviation and count of an RGB or RGBA image, weighted by coverage."""
    values, weight = weighted(image, space)
    mean = np.average(values, 0, weight)
    return mean, np.sqrt(np.average((values - mean) ** 2, 0, weight)), weight.sum()


def zero_pixel_moments(image, space):
    """The thesis's own way (5.2, 5.4): average over a frame with zeros for holes, and then correct for them."""
    covered = image[..., 3:] > 0
    values = np.where(covered, to_space(unit(image)[..., :3], space), 0).reshape(-1, 3)
    n, holes = len(values), np.count_nonzero(~covered)
    mean = values.mean(0) * n / (n - holes)
    return mean, np.sqrt((((values - mean) ** 2).mean(0) * n - holes * mean**2) / (n - holes))


def moment_map(camera, source, space, s=1.0, d=1.0):
    (source_mean, source_std, _), (mean, std, _) = moments(source, space), moments(camera, space)
    scale, shift = 1 - s + s * std / source_std, d * (mean - source_mean)
    return lambda rgb: from_space((to_space(rgb, space) - source_mean) * scale + source_mean + shift, space)


def weighted(image, space):
    image = unit(image).reshape(-1, image.shape[2])
    weight = image[:, 3] if image.shape[1] == 4 else np.ones(len(image))
    return to_space(image[weight > 0, :3], space), weight[weight > 0]


def histogram_map(camera, source, space, bins):
    def distributions(image):
        values, weight = weighted(image, space)
        for counts, edges in (np.histogram(axis, bins, weights=weight) for axis in values.T):
            yield edges, 0.9999 * np.r_[0, counts.cumsum()] / counts.sum() + np.linspace(0, 0.0001, bins + 1)

    def mapped(rgb):
        axes = zip(np.moveaxis(to_space(rgb, space), -1, 0), distributions(source), distributions(camera), strict=True)
        curves = [np.interp(np.interp(x, *ours), *its[::-1]) + x - x.clip(*ours[0][[0, -1]]) for x, ours, its in axes]
        return from_space(np.stack(curves, -1), space)

    return mapped


def covariance_map(camera, source):
    (mean, spread), (source_mean, source_spread) = (
        (np.average(values, 0, weight), np.cov(values.T, aweights=weight, bias=True))
        for values, weight in (weighted(camera, "rgb"), weighted(source, "rgb"))
    )
    root = linalg.sqrtm(source_spread)
    matrix = linalg.inv(root) @ linalg.sqrtm(root @ spread @ root) @ linalg.inv(root)
    return lambda rgb: (rgb - source_mean) @ matrix + mean


def composite(colour_map, camera, rendered, real=None, mask=None, strength=1.0):
    """In levels of 255, unrounded."""

    def matched(layer):
        rgb = layer[..., :3]
        return (rgb + strength * (colour_map(rgb).clip(0, 1) - rgb)) * layer[..., 3:]

    camera, rendered = unit(camera), unit(rendered)
    real = np.zeros_like(rendered) if real is None else unit(real)
    missing = np.maximum(real[..., 3:] - rendered[..., 3:], 0)  # There, the model is behind the render.
    behind = (rendered[..., :3] * rendered[..., 3:] + real[..., :3] * missing) / np.maximum(real[..., 3:], 1e-9)
    rendered = np.where(missing > 0, np.dstack([behind, real[..., 3]]), rendered)
    mask = np.maximum(rendered[..., 3] - real[..., 3], 0) if mask is None else unit(mask)
    return 255 * (matched(rendered) + (1 - mask[..., None]) * (camera - matched(real))).clip(0, 1)


def delta_e(first, second):
    """Mean CIEDE2000 between arrays of RGB bytes."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return float(color.deltaE_ciede2000(*(color.rgb2lab(unit(each)) for each in (first, second))).mean())
