"""`tone_map=`: linear renders."""

import numpy as np
import OpenEXR
import oracle
import pytest
from scenes import SIZE, differential, levels_apart, overlay
from tone_oracle import REC_709, decode, encode, log_average, tone_mapped

import arcolor
from arcolor import ToneMap

CORRECTIONS = ("none", "nonlinear", "luminance", "lab")
GLOBAL = [
    {"curve": "reinhard", "key": 0.3},
    {"curve": "power", "contrast": 0.5, "exposure": 0.1},
    {"curve": "exposure", "exposure": 0.5},
    {"curve": [(0.013, 0.02), (0.2, 0.25), (1, 0.6), (8, 0.95), (4000, 1)]},
]
CURVES = [ToneMap(**options) for options in GLOBAL] + [ToneMap("bilateral")]


def radiant(inputs, dtype=np.float32):
    """The same scene under a light that rises by eight stops from left to right."""
    light = np.geomspace(1 / 16, 16, inputs["camera"].shape[1])[:, None]
    linear = {
        role: np.dstack([decode(inputs[role][..., :3] / 255) * light, inputs[role][..., 3] / 255]).astype(dtype)
        for role in inputs.keys() & {"rendered", "real"}
    }
    return inputs | linear


def expected(inputs, tone_map, colour_map=None):
    average = log_average(inputs.get("real", inputs["rendered"]))
    toned = {role: tone_mapped(inputs[role], tone_map, average) for role in inputs.keys() & {"rendered", "real"}}
    fitted = colour_map(inputs["camera"], toned.get("real", toned["rendered"])) if colour_map else lambda rgb: rgb
    return oracle.composite(fitted, **inputs | toned)


def alone(compositor, radiance):
    return compositor.composite(np.zeros((*radiance.shape[:2], 3), np.uint8), radiance.astype(np.float32))


@pytest.mark.parametrize("correction", CORRECTIONS)
@pytest.mark.parametrize("options", GLOBAL, ids=["reinhard", "power", "exposure", "points"])
def test_global_curves_against_the_oracle(make, options, correction):
    tone_map = ToneMap(**options, correction=correction)
    for inputs in (radiant(overlay()), radiant(differential(), np.float16)):
        assert levels_apart(make("none", tone_map=tone_map).composite(**inputs), expected(inputs, tone_map)) < 1


@pytest.mark.parametrize("correction", CORRECTIONS)
def test_a_real_hdr_photograph(make, shared, correction):
    desk = OpenEXR.File(str(shared / "data" / "hdr" / "Desk.exr")).channels()["RGBA"].pixels
    inputs = {"camera": np.zeros((*desk.shape[:2], 3), np.uint8), "rendered": desk}
    for options in GLOBAL:
        tone_map = ToneMap(**options, correction=correction)
        assert levels_apart(make("none", tone_map=tone_map).composite(**inputs), expected(inputs, tone_map)) < 1.5


def test_the_bilateral_grid_is_close_to_the_exact_filter(make):
    inputs, tone_map = radiant(overlay()), ToneMap("bilateral", contrast=0.4)
    inside = inputs["rendered"][..., 3] > 0
    error = np.abs(make("none", tone_map=tone_map).composite(**inputs) - expected(inputs, tone_map))[inside]
    assert error.mean() < 0.6
    assert np.percentile(error, 99) < 3


def test_the_bilateral_operator_keeps_detail_and_makes_no_halo(make):
    y, x = np.ogrid[:100, :200]
    radiance = np.where(x < 100, 1.0, 1000.0) * np.where((x + y) % 2, 1.2, 1.0)
    shown = decode(alone(make("none", tone_map=ToneMap("bilateral", contrast=0.2)), np.dstack([radiance] * 3)) / 255)
    fine, edge = shown[50, 101:200:2, 1] / shown[50, 100:200:2, 1], shown[50, 100:200:2, 1] / shown[50, 98::-2, 1]
    np.testing.assert_allclose(fine, 1.2, atol=0.02)
    np.testing.assert_allclose(edge, 1000**0.2, rtol=0.03)


def test_the_match_comes_after_it(make):
    inputs, tone_map = radiant(differential()), ToneMap()
    wanted = expected(inputs, tone_map, lambda camera, source: oracle.moment_map(camera, source, "lab-e"))
    assert levels_apart(make("transfer", stride=1, tone_map=tone_map).composite(**inputs), wanted) < 1.5


@pytest.mark.parametrize("correction", CORRECTIONS[1:])
def test_a_slope_of_1_keeps_colours_and_a_slope_of_0_removes_them(make, correction):
    colours = np.random.default_rng(0).uniform(0.01, 1, (20, 20, 3))
    kept = alone(make("none", tone_map=ToneMap("power", correction=correction, contrast=1)), colours)
    assert levels_apart(kept, 255 * encode(colours)) < 0.7
    level = alone(make("none", tone_map=ToneMap([(0, 0.5), (1, 0.5)], correction=correction)), colours)
    assert levels_apart(level, 255 * encode(0.5)) < 0.7


@pytest.mark.parametrize("saturation", [None, 0, 0.4, 1.2])
def test_equation_3_keeps_luminance(make, saturation):
    colours = np.random.default_rng(0).uniform(0.1, 0.4, (20, 20, 3))
    tone_map = ToneMap("power", correction="luminance", contrast=0.7, saturation=saturation)
    shown = alone(make("none", tone_map=tone_map), colours)
    np.testing.assert_allclose(decode(shown / 255) @ REC_709, (colours @ REC_709) ** 0.7, rtol=0.01)
    opaque = np.dstack([colours, np.ones((20, 20))])
    assert levels_apart(shown, 255 * tone_mapped(opaque, tone_map, 1)[..., :3]) < 0.7


@pytest.mark.parametrize("tone_map", CURVES, ids=lambda each: str(each.curve)[:9])
@pytest.mark.parametrize("method", ["auto", "cdf"])
def test_equal_pixels_give_the_camera_exactly(make, tone_map, method):
    inputs = radiant(differential())
    equal = (inputs["rendered"] == inputs["real"]).all(axis=2) & (inputs["mask"] == 0)
    picture = make(method, tone_map=tone_map).composite(**inputs)
    np.testing.assert_array_equal(picture[equal], inputs["camera"][equal])
    assert np.abs(picture[~equal].astype(int) - inputs["camera"][~equal]).mean() > 10


@pytest.mark.parametrize("tone_map", CURVES, ids=lambda each: str(each.curve)[:9])
@pytest.mark.parametrize("scene", [overlay, differential])
def test_broken_radiance_stays_in_its_own_pixel(make, tone_map, scene):
    inputs = radiant(scene())
    clean = make("none", tone_map=tone_map).composite(**inputs)
    broken = np.zeros(SIZE[::-1], bool)
    for index, value in enumerate((np.nan, np.inf, -np.inf, -3, (np.inf, 0, np.nan), (0, np.inf, 0))):
        place = 60 + 4 * index, 85 + 5 * index
        broken[place] = True
        for role in inputs.keys() & {"rendered", "real"}:
            inputs[role][(*place, slice(3))] = value
    picture = make("none", tone_map=tone_map).composite(**inputs)
    assert levels_apart(picture[~broken], clean[~broken]) <= 1
    assert picture[64, 90].min() == 255
    assert picture[72, 100].max() == 0


def test_the_log_average_is_smoothed_and_outlasts_an_empty_frame(make):
    grey, compositor = np.ones((8, 8, 3)), make("none", smoothing=4, tone_map=ToneMap())
    alone(compositor, grey)
    alone(compositor, np.zeros((8, 8, 4)))
    seen = [alone(compositor, 4 * grey)[0, 0, 0] for _ in range(12)]
    scaled = 0.18 * 4 ** np.exp(-np.arange(1, 13) / 4)
    np.testing.assert_allclose(seen, 255 * encode(scaled / (1 + scaled)), atol=0.6)


def test_with_the_model_out_of_view_the_render_sets_the_level(make):
    inputs = radiant(overlay())
    without = make("none", tone_map=ToneMap()).composite(**inputs)
    empty = np.zeros_like(inputs["rendered"])
    assert levels_apart(make("none", tone_map=ToneMap()).composite(**inputs, real=empty), without) <= 1


def test_textures_premultiplied_and_flipped(ctx, upload):
    inputs, tone_map = radiant(differential()), ToneMap()
    stored = {role: pixels[::-1].copy() for role, pixels in inputs.items()}
    for role in ("rendered", "real"):
        stored[role][..., :3] *= stored[role][..., 3:]
    wrapped = {role: arcolor.Input(each, premultiplied=True, flipped=True) for role, each in upload(stored).items()}
    with arcolor.Compositor.attach(method="none", tone_map=tone_map) as compositor:
        assert levels_apart(compositor.composite(**wrapped), expected(inputs, tone_map)) < 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"curve": "filmic"}, "one of reinhard, power"),
        ({"curve": 3}, "or .in, out. points"),
        ({"curve": [(0, 0)]}, "from 2 to 32"),
        ({"curve": [(0, 0), (2, 0.5), (1, 1)]}, "must rise"),
        ({"curve": [(0, 0), (1, np.nan)]}, "out must be"),
        ({"correction": "hsv"}, "one of none"),
        ({"key": 0}, "key must be"),
        ({"curve": "power", "key": 0.5}, "would ignore"),
        ({"contrast": 0.3}, "would ignore"),
        ({"correction": "none", "saturation": 0.5}, "would ignore"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(arcolor.ArcolorError, match=message):
        ToneMap(**options)


def test_a_name_is_not_a_tone_map(make):
    with pytest.raises(ValueError, match="ToneMap or None"):
        make(tone_map="reinhard")
