"""Real things in front of the virtual ones, and the matched layer alone."""

import numpy as np
import pytest
from oracle import delta_e
from scenes import METHODS, differential, disc, levels_apart, overlay

import arcolor

HAND = disc(centre=(0.62, 0.62), radius=0.2, soft=6)


@pytest.mark.parametrize("scene", [overlay, differential])
@pytest.mark.parametrize("form", [lambda matte: matte, lambda matte: matte / 255], ids=["bytes", "float"])
def test_a_matte_fades_to_the_camera(make, scene, form):
    inputs = scene()
    unhidden, result = (make("transfer").composite(**inputs, occlusion=matte) for matte in (None, form(HAND)))
    assert levels_apart(result, unhidden + (inputs["camera"] - unhidden.astype(float)) * (HAND[..., None] / 255)) <= 1
    np.testing.assert_array_equal(result[HAND == 255], inputs["camera"][HAND == 255])


@pytest.mark.parametrize("method", ["fit", "auto"])
def test_hidden_pixels_stay_out_of_the_fit(make, method):
    inputs = differential((400, 260))
    hand = np.zeros((260, 400), bool)
    hand[150:, :] = True  # Most of the model, which is more than Tukey's weights can leave out.
    visible = (inputs["mask"] == 255) & ~hand
    expected = make(method).composite(**inputs)[visible]
    inputs["camera"][hand] = 90, 120, 220
    assert delta_e(make(method).composite(**inputs)[visible], expected) > 10
    assert delta_e(make(method).composite(**inputs, occlusion=hand)[visible], expected) < 1.5


@pytest.mark.parametrize(("dtype", "metre"), [(np.float32, 1), (np.uint16, 1000)])
def test_depths_hide_softly(make, dtype, metre):
    inputs = differential()
    virtual = np.full((130, 200), 2.0)
    real = 2 + np.rint(np.linspace(-200, 200, 200) + np.linspace(-50, 50, 130)[:, None]) / 1000
    nearer = np.clip((virtual - real) / 0.1, 0, 1)
    real, virtual = (np.rint(each * 1000).astype(dtype) if metre > 1 else dtype(each) for each in (real, virtual))
    depths = arcolor.Depths(arcolor.Input(real[::-1], flipped=True), virtual, softness=0.1 * metre)
    expected = make("transfer").composite(**inputs, occlusion=nearer**2 * (3 - 2 * nearer))
    assert levels_apart(make("transfer").composite(**inputs, occlusion=depths), expected) <= 1


@pytest.mark.parametrize("unknown", [0, np.nan, np.inf])
def test_unknown_and_equal_depths_hide_nothing(make, unknown):
    inputs, known = differential(), np.ones((130, 200))
    expected = make("transfer").composite(**inputs)
    for pair in ((known * unknown, known), (known, known * unknown), (known, known)):
        assert levels_apart(make("transfer").composite(**inputs, occlusion=arcolor.Depths(*pair, 0)), expected) <= 1


def test_a_depth_buffer_is_a_depth_map(ctx):
    inputs = overlay()
    buffer = ctx.depth_texture((200, 130), np.full((130, 200), 0.6, np.float32))
    result = arcolor.Compositor(ctx).composite(**inputs, occlusion=arcolor.Depths(np.where(HAND, 0.3, 0.9), buffer))
    np.testing.assert_array_equal(result[HAND > 0], inputs["camera"][HAND > 0])
    assert levels_apart(result, inputs["camera"]) > 50


def test_bad_depths_are_named(make):
    with pytest.raises(ValueError, match="virtual depth is 3x2 but camera is 200x130"):
        make().composite(**overlay(), occlusion=arcolor.Depths(np.ones((130, 200)), np.ones((2, 3))))
    with pytest.raises(ValueError, match="softness"):
        arcolor.Depths(HAND, HAND, -1)


@pytest.mark.parametrize("method", METHODS)
def test_the_layer_over_the_camera_is_the_composite(make, method):
    inputs = differential() | {"occlusion": HAND}
    inputs["rendered"][100:, 150:, 0] = 255  # Bounced light.
    layer = make(method).layer(**inputs)
    alpha = layer[..., 3:] / 255
    assert levels_apart(layer[..., :3] * alpha + (1 - alpha) * inputs["camera"], make(method).composite(**inputs)) < 1.5
    assert not layer[:20].any()
    assert not layer[HAND == 255].any()


def test_an_overlays_layer_keeps_its_alpha(make):
    inputs = overlay()
    np.testing.assert_array_equal(make("transfer").layer(**inputs)[..., 3], inputs["rendered"][..., 3])


def test_the_drawn_layer_is_premultiplied(ctx, upload, make):
    inputs, target = differential(), ctx.framebuffer([ctx.texture((200, 130), 4)])
    arcolor.Compositor(ctx, method="transfer").draw_layer(**upload(inputs), target=target)
    drawn = np.frombuffer(target.read(components=4), np.uint8).reshape(130, 200, 4)
    over = drawn[..., :3] + (1 - drawn[..., 3:] / 255) * inputs["camera"]
    assert levels_apart(over, make("transfer").composite(**inputs)) < 1.5
