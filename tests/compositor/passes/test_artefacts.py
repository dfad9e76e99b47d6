"""`artefacts=`: grain, softness, vignetting and chromatic aberration."""

import numpy as np
import pytest
from scenes import SIZE, differential, disc, levels_apart, overlay, photo, tinted, with_alpha
from scipy import ndimage

import arcolor
from arcolor import Artefacts

BIG = 720, 480
EACH = [{"grain": 0.03}, {"grain": "auto"}, {"softness": 1.5}, {"vignette": 0.5}, {"aberration": 6}]
ALL = Artefacts(grain="auto", softness=1.5, vignette=0.5, aberration=6)


def grain_of(make, camera, **options):
    grey = np.full((*camera.shape[:2], 4), (128, 128, 128, 255), np.uint8)
    return make("none", artefacts=Artefacts(**options)).composite(camera, grey).reshape(-1, 3) - 128.0


def noisy(picture, deviation, channels=3):
    return tinted(picture + np.random.default_rng(1).normal(0, deviation, (*picture.shape[:2], channels)), 1)


@pytest.mark.parametrize("name", ["coffee", "rocket", "board", "markers"])
@pytest.mark.parametrize("deviation", [2, 5, 15])
def test_a_known_noise_level_is_recovered(make, name, deviation):
    measured = grain_of(make, noisy(photo(name, BIG), deviation), grain="auto").std(axis=0)
    np.testing.assert_allclose(measured, deviation, rtol=0.2)


def test_grey_noise_stays_grey_and_bars_are_ignored(make):
    camera = noisy(photo("markers", BIG), 6, channels=1)
    camera[:60], camera[-60:] = 16, 255
    grain = grain_of(make, camera, grain="auto")
    np.testing.assert_allclose(grain.std(axis=0), 6, rtol=0.1)
    assert np.corrcoef(grain.T).min() > 0.97


def test_a_clean_camera_gives_no_grain(make):
    assert not grain_of(make, np.dstack([disc(BIG) // 2 + 60] * 3), grain="auto").any()


def test_set_grain_is_white_and_of_its_level(make):
    grain = grain_of(make, photo("board", BIG), grain=0.04)
    np.testing.assert_allclose(np.cov(grain.T), np.eye(3) * (0.04 * 255) ** 2, atol=1.5)
    np.testing.assert_allclose(grain.mean(axis=0), 0, atol=0.1)
    for neighbour in (1, BIG[0]):
        assert abs(np.corrcoef(grain[neighbour:, 0], grain[:-neighbour, 0])[0, 1]) < 0.01


def test_grain_moves_and_follows_its_seed(make):
    def frames(seed):
        compositor = make("none", artefacts=Artefacts(grain=0.05, seed=seed))
        return [compositor.composite(**overlay()) for _ in range(2)]

    first, second = frames(7)
    assert levels_apart(first, second) > 20
    np.testing.assert_array_equal(frames(7), [first, second])
    np.testing.assert_array_equal(frames(8)[0], second)


@pytest.mark.parametrize("scene", [overlay, differential])
def test_the_lens_against_the_oracle(make, scene):
    inputs = scene()
    coverage = inputs.get("mask", inputs["rendered"][..., 3])[..., None] / 255
    plain = make("transfer").composite(**inputs).astype(float)
    pixels = np.mgrid[: SIZE[1], : SIZE[0]]
    offset = (2 * pixels + 1 - np.reshape(SIZE[::-1], (2, 1, 1))) / np.hypot(*SIZE)
    blurred = ndimage.gaussian_filter(plain, (1.5, 1.5, 0), mode="nearest", radius=(4, 4, 0))
    planes = [ndimage.map_coordinates(blurred[..., c], pixels + (c - 1) * 6 * offset, order=1) for c in range(3)]
    cosine = np.cos(np.arctan(np.hypot(*offset) * np.tan(np.arccos(0.5**0.25))))[..., None]
    wanted = (plain + coverage * (np.dstack(planes) - plain)) * (1 - coverage * (1 - cosine ** (4 / 2.2)))
    lens = Artefacts(softness=1.5, vignette=0.5, aberration=6)
    assert levels_apart(make("transfer", artefacts=lens).composite(**inputs), wanted) < 1.2


@pytest.mark.parametrize("options", EACH, ids=str)
@pytest.mark.parametrize("scene", [overlay, differential])
def test_only_the_objects_change(make, scene, options):
    inputs = scene() | {"occlusion": disc(centre=(0.4, 0.4), radius=0.1)}
    inputs["camera"] = noisy(inputs["camera"], 5)
    real = (inputs.get("mask", inputs["rendered"][..., 3]) == 0) | (inputs["occlusion"] == 255)
    plain, flawed = (make(artefacts=each).composite(**inputs) for each in (None, Artefacts(**options)))
    np.testing.assert_array_equal(flawed[real], plain[real])
    assert levels_apart(flawed, plain) > 5


def test_arrays_textures_and_the_layer_agree(ctx, upload):
    inputs = differential((203, 131))
    inputs["camera"] = noisy(inputs["camera"], 5)
    results = []
    with arcolor.Compositor(ctx, method="blend", artefacts=ALL) as compositor:
        for call, given in (("composite", inputs), ("composite", upload(inputs)), ("layer", inputs)):
            compositor.reset()
            results.append(getattr(compositor, call)(**given))
    alpha = results[2][..., 3:] / 255
    assert levels_apart(results[0], results[1]) <= 1
    assert levels_apart(results[0], results[2][..., :3] * alpha + inputs["camera"] * (1 - alpha)) <= 1.5


def test_nothing_to_cover(make):
    camera = photo("board")
    np.testing.assert_array_equal(make(artefacts=ALL).composite(camera, with_alpha(photo("coffee"), 0)), camera)


def test_they_cost_nothing_when_off(passes):
    with arcolor.Compositor() as compositor:
        compositor.composite(**overlay())
        without, passes[:] = passes[:], []
        compositor.artefacts = Artefacts()
        compositor.composite(**overlay())
    assert passes == without != []


@pytest.mark.parametrize("options", [{"grain": "much"}, {"grain": 5}, {"seed": -1}, {"vignette": 1}, {"softness": -1}])
def test_bad_options(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
        Artefacts(**options)
