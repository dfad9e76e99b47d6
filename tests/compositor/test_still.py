"""`arcolor.composite`, `at`, and what Python users hold pictures in."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scenes import METHODS, SIZE, differential, disc, levels_apart, noise, overlay, photo, with_alpha

import arcolor


@pytest.mark.parametrize("method", METHODS)
def test_it_is_a_new_compositors_first_frame_whatever_came_before(make, method):
    options = {"method": method, "strength": 0.8, "artefacts": arcolor.Artefacts(grain=0.02)}
    arcolor.composite(**differential(gains=(1, 0.84, 0.7)), **options)
    np.testing.assert_array_equal(
        arcolor.composite(**differential(), **options), make(**options).composite(**differential())
    )
    np.testing.assert_array_equal(arcolor.composite(**overlay()), make().composite(**overlay()))


def test_a_repeated_call_plans_nothing(passes):
    arcolor.composite(**overlay())
    passes.clear()
    arcolor.composite(photo("rocket"), overlay()["rendered"][:50, :70], at=(9, 9))
    assert passes == []


def test_from_several_threads():
    with ThreadPoolExecutor(2) as pool:
        pictures = list(pool.map(lambda _: arcolor.composite(**overlay()), range(6)))
    np.testing.assert_array_equal(pictures, [arcolor.composite(**overlay())] * 6)


def pasted(image, at):
    """By Pillow."""
    canvas = Image.new(Image.fromarray(image).mode, SIZE)
    canvas.paste(Image.fromarray(image), at)
    return np.array(canvas)


@given(
    size=st.tuples(st.integers(1, 260), st.integers(1, 160)),
    at=st.tuples(st.integers(-270, 210), st.integers(-170, 140)),
    channels=st.sampled_from([3, 4]),
    flipped=st.booleans(),
)
def test_at_places_a_render_anywhere(make, size, at, channels, flipped):
    thing, camera = noise(size, channels), photo("board")
    whole = pasted(thing if channels == 4 else with_alpha(thing, 255), at)
    given = arcolor.Input(thing[::-1], flipped=True) if flipped else thing
    assert levels_apart(make("blend").composite(camera, given, at=at), make("blend").composite(camera, whole)) <= 1


@pytest.mark.parametrize("flipped", [False, True])
def test_at_places_the_model_and_the_mask_too_and_textures(ctx, upload, make, flipped):
    camera, small, at = photo("board"), differential((90, 70)), (130, -20)
    del small["camera"]
    expected = make("transfer").composite(camera, **{role: pasted(each, at) for role, each in small.items()})
    stored = {role: each[::-1] if flipped else each for role, each in small.items()}
    target, compositor = (
        ctx.framebuffer([ctx.texture(SIZE, 4)]),
        arcolor.Compositor(ctx, method="transfer", smoothing=0),
    )
    for form in (stored, upload(stored)):
        target.clear()
        compositor.draw(
            camera, **{role: arcolor.Input(each, flipped=flipped) for role, each in form.items()}, at=at, target=target
        )
        assert levels_apart(np.frombuffer(target.read(), np.uint8).reshape(camera.shape), expected) <= 1
    assert levels_apart(expected, camera) > 50


@pytest.mark.parametrize("at", [3, (1, 2, 3), (1.5, 2), "ab", (None, 1), ((1, 2), 3)], ids=str)
def test_a_bad_place(make, at):
    with pytest.raises(ValueError, match="at"):
        make().composite(**overlay(), at=at)


def test_a_smaller_render_needs_a_place_and_a_model_of_its_size(make):
    inputs = differential()
    with pytest.raises(ValueError, match=r"or at=\(x, y\) must say where"):
        make().composite(inputs["camera"], inputs["rendered"][:9])
    with pytest.raises(ValueError, match="real is placed with rendered"):
        make().composite(inputs["camera"], inputs["rendered"][:9], inputs["real"], at=(0, 0))


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P", "L", "LA", "1", "CMYK", "YCbCr", "HSV"])
def test_pillow_images_of_any_mode(mode):
    thing = Image.fromarray(overlay()["rendered"])
    camera, thing = (
        Image.fromarray(photo("board")).convert(mode),
        thing.convert(mode if mode in ("P", "LA") else "RGBA"),
    )
    expected = arcolor.composite(np.array(camera.convert("RGB")), np.array(thing.convert("RGBA")), mask=disc() > 0)
    np.testing.assert_array_equal(arcolor.composite(camera, thing, mask=Image.fromarray(disc() > 0)), expected)


class Tensor:
    def __init__(self, array):
        self.array = array

    def __array__(self, *_, **__):
        if self.array is None:
            raise RuntimeError("Can't call numpy() on Tensor that requires grad")
        return self.array


def test_whatever_numpy_takes():
    camera, rendered = overlay().values()
    expected = arcolor.composite(camera, rendered)
    assert levels_apart(arcolor.composite(Tensor(camera), (rendered / 255).tolist()), expected) <= 1
    np.testing.assert_array_equal(arcolor.composite(memoryview(camera), arcolor.Input(Tensor(rendered))), expected)
    with pytest.raises(ValueError, match=r"camera is a Tensor.*requires grad.*detach"):
        arcolor.composite(Tensor(None), rendered)


@pytest.mark.parametrize("scale", [1, 1 / 255])
def test_masked_pixels_are_not_covered(scale):
    camera, thing, hidden = photo("board"), photo("coffee"), disc() == 0
    masked = np.ma.array(thing * scale, mask=np.dstack([hidden, 0 * hidden, 0 * hidden]))
    expected = arcolor.composite(camera, with_alpha(thing, disc()), method="transfer")
    assert levels_apart(arcolor.composite(camera, masked, method="transfer"), expected) <= 1
    matte = np.ma.array(np.ones(hidden.shape, bool), mask=hidden)
    assert levels_apart(arcolor.composite(camera, thing, mask=matte, method="transfer"), expected) <= 1


@pytest.mark.parametrize(
    ("role", "shape", "mend"),
    [
        ("camera", (8, 130, 200, 3), "batch: pass one picture at a time.$"),
        ("camera", (8, 3, 130, 200), "batch: pass one picture at a time, each as np.moveaxis"),
        ("rendered", (4, 130, 200), r"channels seem to come first: pass np.moveaxis\(picture, 0, -1\)"),
        ("mask", (1, 130, 200), "channels seem to come first"),
        ("mask", (8, 130, 200), "batch"),
    ],
)
def test_a_batch_or_channels_first_is_told_the_mend(role, shape, mend):
    with pytest.raises(ValueError, match=mend):
        arcolor.composite(**overlay() | {role: np.zeros(shape, np.uint8)})


@pytest.mark.parametrize(
    ("odd", "message"),
    [({"mask": disc() // 255}, "only 0 and 1"), ({"camera": photo("board") / 127.5 - 1}, r"seems to be in -1\.\.1")],
)
def test_a_likely_mistake_is_warned_of_once(make, odd, message):
    compositor = make()
    with pytest.warns(UserWarning, match=message) as caught:
        [compositor.composite(**overlay() | odd) for _ in range(3)]
    assert [each.filename for each in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        make().composite(photo("board") / 255 - 0.02, photo("coffee"), mask=disc() * 0)
