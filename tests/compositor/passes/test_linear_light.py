"""Linear blending, light beyond alpha, and shadows, against float64 formulas."""

import numpy as np
import pytest
from scenes import METHODS, SIZE, differential, disc, levels_apart, noise, overlay, photo, with_alpha
from tone_oracle import decode, encode

import arcolor


def light(pixels):
    return decode(pixels[..., :3] / 255)


def as_bytes(linear):
    return 255 * encode(np.clip(linear, 0, 1))


def matched(compositor, camera, colours):
    """The last frame's map on opaque colours, as light."""
    compositor.locked = True
    return decode(compositor.composite(camera, colours[..., :3], dtype=np.float32).astype(float))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("packed", [True, False])
def test_both_modes_mix_light_against_the_oracle(make, method, packed):
    for inputs in (differential(), overlay())[: 1 if method == "fit" else 2]:
        compositor, camera, rendered = make(method, blending="linear"), inputs["camera"], inputs["rendered"]
        picture = compositor.composite(**inputs | {"camera": camera if packed else camera / 255})
        real, mask = inputs.get("real", 0 * rendered), inputs.get("mask", rendered[..., 3])[..., None] / 255
        ours, model = (matched(compositor, camera, each) * each[..., 3:] / 255 for each in (rendered, real))
        untouched = (mask[..., 0] == 0) & ((rendered == real).all(axis=2) | (rendered[..., 3] == 0))
        assert levels_apart(picture[~untouched], as_bytes(ours + (1 - mask) * (light(camera) - model))[~untouched]) < 1
        np.testing.assert_array_equal(picture[untouched], camera[untouched])


@pytest.mark.parametrize("exposure", [1, 40])
@pytest.mark.parametrize("modelled", [False, True])
def test_premultiplied_radiance_is_added_whatever_its_alpha(make, exposure, modelled):
    camera, alpha = photo("board") // 2, np.float32([0, 1e-4, 0.02, 0.3, 0.7, 1])[noise(SIZE, 1) % 6]
    radiance, inputs = noise(SIZE, 3, 1) / 500 * (disc() > 0)[..., None], {}
    rendered = np.dstack([radiance / exposure, alpha])
    if modelled:
        inputs = {"real": arcolor.Input(0 * rendered, premultiplied=True), "mask": alpha}
    compositor = make("none", blending="linear", tone_map=arcolor.ToneMap("exposure", exposure=exposure))
    picture = compositor.composite(camera, arcolor.Input(rendered, premultiplied=True), **inputs)
    assert levels_apart(picture, as_bytes(radiance + (1 - alpha) * light(camera))) < 1


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_a_glow_is_matched_and_fades_to_nothing(make, dtype):
    camera, glow = (
        photo("board"),
        with_alpha(disc(soft=35)[..., None] * np.float32([0.6, 0.4, 0.2]), 0).astype(np.uint8),
    )
    compositor = make(blending="linear", reference=camera)
    dark, scale = np.uint8(as_bytes(light(camera) / 3)), np.iinfo(dtype).max // 255
    picture = compositor.composite(dark, arcolor.Input(glow.astype(dtype) * dtype(scale), premultiplied=True))
    assert levels_apart(picture, as_bytes(light(dark) + light(glow) / 3)) < 5
    np.testing.assert_array_equal(picture[disc() == 0], dark[disc() == 0])


def test_a_tone_curve_puts_no_halo_on_an_edge(make):
    rendered = np.ones((*SIZE[::-1], 4)) * (0.9, 0.9, 0.9, 1) * disc(soft=30)[..., None] / 255
    compositor = make("none", blending="linear", tone_map=arcolor.ToneMap("reinhard", key=1))
    picture = compositor.composite(
        np.full((*SIZE[::-1], 3), 188, np.uint8), arcolor.Input(rendered, premultiplied=True)
    )
    assert levels_apart(picture, 188) <= 1


@pytest.mark.parametrize("blending", ["srgb", "linear"])
@pytest.mark.parametrize("tuning", ["software", "hardware"])
def test_a_shadow_scales_the_cameras_light_under_the_render(monkeypatch, blending, tuning):
    monkeypatch.setenv("ARCOLOR_TUNING", tuning)
    inputs, hidden = overlay(), disc(centre=(0.1, 0.8), radius=0.1) > 0
    shadow = 1 + disc(centre=(0.2, 0.6), soft=20)[..., None] / 255 * np.float32([-0.7, -0.5, 0.4])
    shadow[0, 0] = np.nan
    with arcolor.Compositor(method="blend", blending=blending) as compositor:
        plain, picture = (compositor.composite(**inputs, shadow=each, occlusion=hidden) for each in (None, shadow))
    bare, same = inputs["rendered"][..., 3] == 0, hidden | (inputs["rendered"][..., 3] == 255) | ~(shadow != 1).any(2)
    same[0, 0] = True
    assert levels_apart(picture[bare & ~same], as_bytes(light(inputs["camera"]) * shadow)[bare & ~same]) < 1
    np.testing.assert_array_equal(picture[same], plain[same])


def test_a_shadow_is_placed_with_its_render():
    camera, picture = photo("board"), np.zeros((20, 30, 4), np.uint8)
    shown, expected = arcolor.composite(camera, picture, shadow=np.full((20, 30), 0.5), at=(-5, 9)), camera.copy()
    expected[9:29, :25] = np.rint(as_bytes(light(camera) / 2))[9:29, :25]
    assert levels_apart(shown, expected) <= 1


@pytest.mark.parametrize("method", ["transfer", "cdf", "mkl"])
def test_a_shadow_in_alpha_is_neither_measured_nor_tinted(make, method):
    camera, thing = (
        photo("markers"),
        with_alpha(photo("coffee") | 1, disc(radius=0.2)) * (disc(radius=0.2) > 0)[..., None],
    )
    inside, shaded = thing[..., 3] > 0, thing.copy()
    shaded[~inside, 3] = disc(radius=0.45)[~inside] // 2
    alone, picture = (make(method).composite(camera, each) for each in (thing, shaded))
    assert levels_apart(picture[inside], alone[inside]) <= 1
    assert levels_apart(picture[~inside], (camera * (1 - shaded[..., 3:] / 255))[~inside]) < 1


def test_a_bad_blending(make):
    with pytest.raises(ValueError, match="blending must be one of srgb, linear"):
        make(blending="add")
