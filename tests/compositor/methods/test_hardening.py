"""What users of other colour matchers report, tried on every method."""

import itertools

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scenes import METHODS, SIZE, differential, disc, levels_apart, noise, overlay, photo, with_alpha

import arcolor

pytestmark = pytest.mark.filterwarnings("ignore:The fit method has nothing")
every_method = pytest.mark.parametrize("method", METHODS)
MATCHERS = METHODS[1:]


def modelled(camera, thing):
    """The model is the camera frame itself, so any method should leave the object much as it is."""
    real = with_alpha(camera, 255)
    return {"camera": camera, "rendered": np.where(thing[..., 3:], thing, real), "real": real, "mask": thing[..., 3]}


@every_method
@pytest.mark.parametrize("kind", ["black and white", "grey", "flat"])
def test_a_camera_with_no_colour(make, method, kind):
    levels = {"black and white": (noise(SIZE, 1) > 127) * np.uint8(255), "grey": photo("board")[..., :1]}
    camera = np.broadcast_to(levels.get(kind, np.uint8(128)), (*SIZE[::-1], 3))
    thing, inside = with_alpha(photo("coffee"), disc()), disc() > 0
    shown = make(method).composite(camera, thing)
    np.testing.assert_array_equal(shown[~inside], camera[~inside])
    assert 60 < shown[inside].mean() < 200
    if method != "cdf":  # Which has nothing to go by in a histogram's gaps.
        assert oracle.delta_e(make(method).composite(**modelled(camera, thing))[inside], thing[inside, :3]) < 1


@every_method
@pytest.mark.parametrize("cover", ["one pixel", "flat", "1x1"])
def test_a_render_of_one_colour(make, method, cover):
    camera = photo("coffee", (1, 1) if cover == "1x1" else SIZE)
    rendered = np.full((*camera.shape[:2], 4), (90, 140, 200, 255), np.uint8)
    if cover == "one pixel":
        rendered[..., 3].flat[1:] = 0
    shown = make(method).composite(camera, rendered)
    covered = rendered[..., 3] > 0
    np.testing.assert_array_equal(shown[~covered], camera[~covered])
    assert np.ptp(shown[covered], axis=0).max() == 0
    space = {"blend": "opponent", "transfer": "lab-e", "cdf": "lab-e", "mkl": "rgb"}.get(method)
    if space:
        assert levels_apart(shown[0, 0], 255 * oracle.from_space(oracle.moments(camera, space)[0], space)) < 1
    else:  # Gains at most.
        assert np.abs(np.log(shown[0, 0] / rendered[0, 0, :3])).max() < 0.7


@pytest.mark.parametrize("method", MATCHERS)
def test_colours_pushed_out_of_gamut_neither_wrap_nor_go_black(make, method):
    scene = photo("coffee")
    camera = np.clip((scene - scene.mean(axis=2, keepdims=True)) * 2.5 + scene * 1.3, 0, 255).astype(np.uint8)
    inputs = modelled(scene // 2 + 40, np.zeros((*SIZE[::-1], 4), np.uint8)) | {"camera": camera}
    inputs["mask"][:3] = 255
    for channel in range(3):  # From grey to each primary.
        inputs["rendered"][channel, :, :3] = np.linspace(128, 255 * np.eye(3)[channel], SIZE[0])
    shown = make(method).composite(**inputs)[:3].astype(int)
    assert shown.max(axis=2).min() > 60
    assert shown[:, -1].argmax(axis=1).tolist() == [0, 1, 2]
    assert np.abs(np.diff(shown, axis=1)).max() < 64


@every_method
def test_hidden_colours_reach_no_edge_even_through_a_lens(make, method):
    inputs, lens = overlay(), arcolor.Artefacts(softness=2, aberration=9)
    wanted = make(method, artefacts=lens).composite(**inputs)
    inputs["rendered"][inputs["rendered"][..., 3] == 0, :3] = 0, 255, 0
    assert levels_apart(make(method, artefacts=lens).composite(**inputs), wanted) <= 1


def test_no_method_runs_as_another_and_no_option_is_ignored(make):
    inputs = differential((403, 301), gains=(0.9, 0.7, 0.5))
    inputs["real"][:275] = 0  # So little that auto is not yet fit.
    inputs["real"][:, 150:] = 0
    variants = [{"method": name} for name in METHODS]
    variants += [{"method": arcolor.Blend(**each)} for each in ({"s": 0.9}, {"d": 0.3}, {"space": "lab"})]
    variants += [{"method": kind(space=each)} for kind in (arcolor.Transfer, arcolor.Cdf) for each in oracle.SPACES[1:]]
    variants += [{"method": arcolor.Cdf(9)}, {"method": arcolor.Fit(local=True)}, {"method": arcolor.Auto(local=True)}]
    variants += [{"method": name, **each} for name in MATCHERS for each in ({"strength": 0.5}, {"stride": 7})]
    pictures = [make(**each).composite(**inputs) for each in variants]
    for (first, one), (second, other) in itertools.combinations(zip(variants, pictures, strict=True), 2):
        assert levels_apart(one, other) >= 1, (first, second)


@pytest.mark.parametrize("method", MATCHERS)
def test_a_locked_match_ignores_the_frame(make, method):
    first, second = differential(), differential(gains=(0.4, 0.6, 1))
    compositor, inside = make(method), first["mask"] == 255
    before = compositor.composite(**first)
    compositor.locked = True
    np.testing.assert_array_equal(compositor.composite(**second)[inside], before[inside])
    compositor.locked = False
    assert levels_apart(compositor.composite(**second)[inside], before[inside]) > 20


FORMS = {
    "uint16": lambda image: image * np.uint16(257),
    "float32": lambda image: np.asfortranarray(image / np.float32(255)),
    "float64": lambda image: np.repeat(image / 255, 2, axis=1)[:, ::2],
}


@every_method
@settings(max_examples=12)
@given(
    size=st.tuples(st.integers(1, 70), st.integers(1, 70)),
    coverage=st.sampled_from([0, 0.002, 0.3, 1]),
    form=st.sampled_from(list(FORMS)),
    with_model=st.booleans(),
    seed=st.integers(0, 2**16),
)
def test_any_size_type_and_coverage(make, method, size, coverage, form, with_model, seed):
    rng = np.random.default_rng(seed)
    covered = rng.random(size[::-1]) < coverage
    inputs = {"camera": noise(size, 3, seed), "rendered": with_alpha(noise(size, 3, seed + 1), covered * 255)}
    if with_model:
        inputs = modelled(inputs["camera"], inputs["rendered"]) | {"camera": inputs["camera"] // 4 * 3}
    changed = {role: FORMS[form](image) for role, image in inputs.items()}
    for image in (*inputs.values(), *changed.values()):
        image.flags.writeable = False
    shown = make(method).composite(**inputs)
    np.testing.assert_array_equal(shown[~covered], inputs["camera"][~covered])
    # A sample on the edge between two of cdf's bins may fall either way.
    assert np.percentile(np.abs(make(method).composite(**changed) - shown.astype(int)), 99) <= 1
