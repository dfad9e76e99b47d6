"""Video: steady while the camera is, and quick when it is not. Each runs through `composite` and through `draw`."""

import functools

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import SPACES, delta_e
from scenes import differential, disc, photo, tinted, with_alpha

import arcolor

SIZE = 480, 320
INSIDE = disc(SIZE, (0.5, 0.3), 0.2) > 0
SAMPLED = tuple(np.argwhere(INSIDE)[::20].T)
OBJECT = with_alpha(photo("coffee", SIZE) // 4 * 3 + 30, INSIDE * np.uint8(255))
CASES = [("blend", False), ("transfer", False), ("transfer", True), ("auto", False), ("auto", True), ("fit", True)]
CASES += [(arcolor.Fit(local=True), True), ("cdf", False), ("cdf", True), ("mkl", False)]


@pytest.fixture(params=["composite", "draw"])
def player(request, ctx):
    """player(method, **options)(camera, scene) gives the object's colours. `scene` is what the model shows, or None."""
    target = ctx.framebuffer([ctx.texture(SIZE, 4)])

    def start(method, **options):
        compositor = arcolor.Compositor(ctx, method=method, **options)

        def play(camera, scene, thing=OBJECT):
            inputs = {"camera": camera, "rendered": thing}
            if scene is not None:
                real = with_alpha(scene, 255)
                real[:150] = 0
                inputs |= {
                    "rendered": cv2.copyTo(thing, INSIDE.view(np.uint8), real.copy()),
                    "real": real,
                    "mask": INSIDE,
                }
            if request.param == "composite":
                return compositor.composite(**inputs)[SAMPLED]
            compositor.draw(**inputs, target=target)
            return np.frombuffer(target.read(), np.uint8).reshape(*INSIDE.shape, 3)[SAMPLED]

        play.compositor = compositor
        return play

    return start


@functools.lru_cache(16)
def sensor_noise(shape, seed):
    return np.rint(np.random.default_rng(seed).normal(0, 3, shape)).astype(np.int16)


def noisy(picture, seed):
    return cv2.add(picture, sensor_noise(picture.shape, seed), dtype=cv2.CV_8U)


@pytest.mark.parametrize(("method", "modelled"), CASES, ids=str)
@pytest.mark.parametrize(("name", "light"), [("rocket", (255, 255, 255)), ("board", (255, 0, 0))])
def test_a_blinking_light_does_not_move_the_object(player, method, modelled, name, light):
    scene, play, colours = photo(name, SIZE), player(method), []
    for frame in range(14):
        camera = noisy(scene, frame)
        if frame // 3 % 2:
            camera[200:239, 60:99] = light  # 1% of the frame.
        colours.append(play(camera, scene if modelled else None))
    assert max(map(delta_e, colours, colours[1:])) <= 0.3


@pytest.mark.parametrize(("method", "modelled"), CASES, ids=str)
@pytest.mark.parametrize("change", ["cut", "white balance", "slight white balance", "black", "nan"])
def test_it_settles_by_the_fifth_frame(player, method, modelled, change):
    scene = photo("coffee" if change == "cut" else "markers", SIZE)
    after = tinted(scene, gains := (1.03, 1, 0.96) if change.startswith("slight") else (1.1, 1, 0.75))
    before = {"black": np.zeros_like(scene), "nan": np.full(scene.shape, np.nan, np.float32)}.get(change)
    play, model = player(method), photo("markers", SIZE) if modelled else None
    for frame in range(12 if method == "auto" else 3):  # Until its estimate has settled.
        first = play(noisy(photo("markers", SIZE), frame), model)
    if before is not None:
        play(before, model)
    model = scene if modelled else None
    fifth = [play(after, model) for _ in range(5)][-1]
    play.compositor.reset()
    follows = method == "auto" and not modelled and change != "cut"
    assert delta_e(fifth, tinted(first, gains) if follows else play(after, model)) < (1.5 if follows else 1)


@pytest.mark.parametrize(("method", "modelled"), CASES, ids=str)
def test_the_first_frame_needs_no_warm_up(player, method, modelled):
    scene = photo("markers", SIZE)
    frame = tinted(scene, (1.1, 1, 0.7)), scene if modelled else None
    np.testing.assert_array_equal(player(method)(*frame), player(method, smoothing=0)(*frame))


@pytest.mark.parametrize("smoothing", [2, 6])
def test_a_small_change_decays_with_the_time_constant(ctx, smoothing):
    target = ctx.framebuffer([ctx.texture((64, 64), 4, dtype="f4")])
    compositor = arcolor.Compositor(ctx, method="blend", smoothing=smoothing)
    seen = []
    for level in [0.5] + [0.5007] * 6:
        compositor.draw(np.full((64, 64, 3), level), np.ones((64, 64, 4)), target=target)
        seen.append(np.frombuffer(target.read(dtype="f4"), np.float32)[0])
    np.testing.assert_allclose(seen, 0.5007 - 0.0007 * np.exp(-np.arange(7) / smoothing), atol=2e-5)


def test_another_object_is_a_cut_for_a_method_that_measures_it(player):
    camera, other = photo("markers", SIZE), with_alpha(photo("rocket", SIZE), OBJECT[..., 3])
    play = player("transfer")
    play(camera, None)
    assert delta_e(play(camera, None, other), player("transfer")(camera, None, other)) < 0.1


def test_a_new_saturation_is_followed_though_most_of_the_model_is_grey(player):
    scene = photo("markers", SIZE)[..., [1, 1, 1]]
    scene[:, :90] = photo("coffee", (90, SIZE[1]))
    dull, play = tinted(0.3 * scene + 0.7 * scene.mean(axis=2, keepdims=True), 1), player("fit")
    before, wanted = play(scene, scene), player("fit")(dull, scene)
    assert delta_e([play(dull, scene) for _ in range(30)][-1], wanted) < 1.5 < 10 < delta_e(before, wanted)


def test_auto_fades_to_a_model_that_comes_and_stays_there_when_it_goes(player):
    scene = photo("markers", SIZE)
    camera, play = tinted(scene, (0.7, 0.75, 0.6)), player("auto")
    without, fitted = (player("auto")(camera, model) for model in (None, scene))
    colours = [play(camera, model) for model in [None] * 2 + [scene] * 35 + [None] * 35]
    assert delta_e(without, fitted) > 5
    assert max(map(delta_e, colours, colours[1:])) < 1.5
    assert delta_e(colours[36], fitted) < 1
    assert delta_e(colours[-1], fitted) < 0.3


@pytest.mark.parametrize("method", ["blend", "transfer"])
@pytest.mark.slow
def test_it_follows_real_auto_exposure(make, shared, method):
    capture = cv2.VideoCapture(str(shared / "data" / "video" / "car-detection.mp4"))
    frames = [cv2.resize(frame, SIZE)[..., ::-1] for frame in read(capture)]
    smoothed, exact = (
        [
            compositor.composite(frame, OBJECT)[INSIDE][::100]
            for compositor in [make(method, smoothing=s)]
            for frame in frames
        ]
        for s in (8, 0)
    )
    lag = list(map(delta_e, smoothed, exact))
    assert max(delta_e(exact[0], each) for each in exact) > 5
    assert np.mean(lag) < 0.6
    assert max(lag) < 4  # Reached as a car drives in, which changes the scene and not the camera.


def read(capture):
    while (frame := capture.read()[1]) is not None:
        yield frame


def junk(rng, channels):
    """A small frame that is flat, nearly flat, two-toned, random or broken."""
    shape, base = (24, 32, channels), rng.choice([0, 1, rng.random()], channels)
    return [
        np.broadcast_to(base, shape),
        base + rng.normal(0, 10 ** rng.uniform(-4, -1.5), shape),
        rng.integers(0, 2, shape).astype(float),
        rng.random(shape),
        np.where(rng.random(shape) < 0.5, rng.choice([np.nan, np.inf, -1e300]), base),
    ][rng.integers(5)]


@pytest.mark.parametrize(
    "method", [*map(arcolor.Transfer, SPACES), "cdf", "mkl", "auto", "fit", arcolor.Fit(local=True)], ids=str
)
@settings(max_examples=20)
@given(seed=st.integers(0, 2**32))
def test_no_frames_poison_later_ones(make, method, seed):
    rng, inputs = np.random.default_rng(seed), differential((64, 48))
    expected = make(method).composite(**inputs)
    compositor = make(method)
    for _ in range(3):
        compositor.composite(junk(rng, 3), junk(rng, 4), junk(rng, 4))
    assert delta_e([compositor.composite(**inputs) for _ in range(2)][-1], expected) < 0.3
