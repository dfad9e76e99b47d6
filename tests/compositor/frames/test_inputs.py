"""The forms that an input may take, and the errors for those that it may not."""

import numpy as np
import pytest
from scenes import differential, levels_apart, overlay, with_alpha

import arcolor
from arcolor import Input


def swapped(image):
    return image if image.ndim == 2 else image[..., [2, 1, 0, 3][: image.shape[2]]]


def read_only(image):
    image = image.copy()
    image.flags.writeable = False
    return image


FORMS = {
    "bgr": lambda image: Input(swapped(image), bgr=True),
    "flipped": lambda image: Input(image[::-1], flipped=True),
    "both": lambda image: Input(swapped(image)[::-1], bgr=True, flipped=True),
    "uint16": lambda image: image.astype(np.uint16) * 257,
    "big-endian": lambda image: (image.astype(np.uint16) * 257).astype(">u2"),
    "float64": lambda image: image / 255,
    "fortran": np.asfortranarray,
    "strided": lambda image: np.repeat(image, 2, axis=1)[:, ::2],
    "read-only": read_only,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("method", ["transfer", "auto"])
def test_any_input_may_take_any_form(make, form, method):
    inputs = differential((403, 301))
    expected = make(method).composite(**inputs)
    for roles in ([], *([role] for role in inputs)) if form in ("bgr", "flipped") else ([],):
        changed = inputs | {role: FORMS[form](inputs[role]) for role in roles or inputs}
        assert levels_apart(make(method).composite(**changed), expected) <= 1


def test_premultiplied_half_floats(make):
    inputs = overlay()
    rendered = inputs["rendered"] / 255
    rendered[..., :3] *= rendered[..., 3:]
    result = make("transfer").composite(inputs["camera"], Input(rendered.astype(np.float16), premultiplied=True))
    assert levels_apart(result, make("transfer").composite(**inputs)) <= 1


def test_the_cameras_alpha_is_ignored(make):
    inputs = overlay()
    result = make("transfer").composite(with_alpha(inputs["camera"], 7), inputs["rendered"])
    np.testing.assert_array_equal(result, make("transfer").composite(**inputs))


def test_the_result_is_a_new_plain_array_and_inputs_are_untouched(make):
    inputs = differential()
    compositor = make()
    first, second = compositor.composite(**inputs), compositor.composite(**inputs)
    assert (first.shape, first.dtype, first.flags.c_contiguous, first.flags.writeable) == (
        (130, 200, 3),
        "u1",
        True,
        True,
    )
    assert not np.shares_memory(first, second)
    for role, image in differential().items():
        np.testing.assert_array_equal(inputs[role], image)


@pytest.mark.parametrize(
    ("role", "value", "message"),
    [
        ("camera", None, "camera must be a NumPy array.*not NoneType"),
        ("camera", np.zeros((130, 200), np.uint8), r"camera must be RGB or RGBA.*\(130, 200\)"),
        ("camera", np.zeros((0, 200, 3), np.uint8), "camera is 200x0"),
        ("camera", np.zeros((1, 70000, 3), np.uint8), "camera is 70000x1, but each side"),
        ("rendered", [[1]], "rendered must be RGB or RGBA"),
        ("rendered", np.zeros((130, 200, 4), np.int64), "rendered must be uint8, uint16, or float.*int64"),
        ("rendered", np.zeros((200, 130, 4), np.uint8), "rendered is 130x200 but camera is 200x130"),
        ("rendered", arcolor.GLTexture(1, (200, 130)), "rendered is a texture.*attach"),
        ("camera", np.full((130, 200, 3), 120.0), r"camera is float64, so it must be in 0\.\.1"),
        ("real", np.zeros((130, 200, 2), np.uint8), "real must be RGB or RGBA"),
        ("mask", np.zeros((130, 200, 3), np.uint8), "mask must be a single channel"),
    ],
)
def test_a_bad_input_is_named_and_harms_nothing(make, role, value, message):
    inputs, compositor = differential(), make("transfer")
    expected = compositor.composite(**inputs)
    with pytest.raises(ValueError, match=message) as raised:
        compositor.composite(**inputs | {role: value})
    assert isinstance(raised.value, arcolor.ArcolorError)
    assert levels_apart(compositor.composite(**inputs), expected) == 0


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: arcolor.Compositor(method="magic"), "method must be one of none, blend, transfer.*'magic'"),
        (lambda: arcolor.Compositor(method=arcolor.Transfer), "method must be one of"),
        (lambda: arcolor.Compositor("transfer"), "ctx must be a moderngl.Context"),
        (lambda: arcolor.Compositor(strength=1.5), "strength must be a number from 0 to 1"),
        (lambda: arcolor.Compositor(strength=float("nan")), "strength"),
        (lambda: arcolor.Compositor(stride=0), "stride must be a whole number"),
        (lambda: arcolor.Compositor(stride=1.5), "stride must be a whole number"),
        (lambda: arcolor.Compositor(smoothing=-1), "smoothing must be a number of 0 or more"),
        (lambda: arcolor.Transfer(space="hsv"), "space must be one of lab-e, lab, lalphabeta, opponent"),
        (lambda: arcolor.Blend(s=2), "s must be a number"),
        (lambda: arcolor.Blend(d="1"), "d must be a number"),
        (lambda: arcolor.Fit(local="yes"), "local must be True or False"),
        (lambda: arcolor.GLTexture(0, (4, 4)), "name"),
        (lambda: arcolor.GLTexture(1, 4), r"\(width, height\)"),
    ],
)
def test_a_bad_option_says_what_is_accepted(build, message):
    with pytest.raises(ValueError, match=message) as raised:
        build()
    assert isinstance(raised.value, arcolor.ArcolorError)


def test_statistics_need_a_frame(make):
    with pytest.raises(arcolor.ArcolorError, match="no statistics yet"):
        make().statistics()
