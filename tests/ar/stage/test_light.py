"""Environments and windows, against Cycles and against what can be worked out by hand."""

from pathlib import Path
from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from cycles import cases
from hypothesis import given
from hypothesis import strategies as st
from media_files import refusal, run, write_exr
from oracle import delta_e
from PIL import Image
from scenes import levels_apart
from tone_oracle import decode, encode

from arcolor.ar import Estimate, Stage
from arcolor.ar.estimate import Spot
from arcolor.ar.lens import Lens, Pose
from arcolor.ar.stage.light import directions, transfer
from arcolor.ar.stage.light.environment import read_environment
from arcolor.ar.stage.light.portal import Portal
from arcolor.ar.stage.light.surroundings import Light, Surroundings
from arcolor.ar.stage.material import Material
from arcolor.ar.stage.mesh import Model, Part, Shape
from arcolor.ar.stage.placement import Placement

GROUND = 0.65
DIFFUSE = Material((*cases.ALBEDO, 1), specular=0)
pytestmark = pytest.mark.usefixtures("elsewhere")


def environment(radiance):
    write_exr("sky.exr", {"RGB": np.asarray(radiance, np.float32)})
    return read_environment(Path("sky.exr"))


def stage(ctx, surroundings, material=DIFFUSE, *, animated=False):
    """Returns what shows a frame with some settings, over ground of the demo's own grey."""
    positions, normals, triangles = cases.thing()
    shape = Shape(positions, normals)
    model = Model(
        [Part.plain(shape, triangles, material)],
        SimpleNamespace(duration=1, shape=lambda _: shape) if animated else None,
    )
    matrix = np.array([[cases.FOCAL, 0, cases.SIZE[0] / 2 - 0.5], [0, cases.FOCAL, cases.SIZE[1] / 2 - 0.5], [0, 0, 1]])
    lens, spot = Lens(cases.SIZE, matrix, np.zeros(8)), Spot(Pose(cases.camera(), -cases.camera() @ cases.EYE))
    made = Stage(model, ctx, method="none", surroundings=surroundings)
    made.compositor.artefacts = None

    def frame(plate=None, light=Light(), placement=Placement()):
        made.light, made.placement = light, placement
        plate = np.rint(255 * encode(GROUND * surroundings.incident(light).on_ground())) if plate is None else plate
        pixels = np.full((*cases.SIZE[::-1], 3), plate, np.uint8)
        return made.composite(pixels, Estimate(lens, spot, room=pixels))

    return frame


def errors(picture, reference, level):
    """CIEDE2000 on the object, and in the ground's shadow. `level` is the bare ground's irradiance."""
    stored = cv2.imdecode(np.fromfile(reference, np.uint8), cv2.IMREAD_UNCHANGED) / (1023 * 64)
    relative, coverage = 4 * stored[..., 2::-1] ** 2, stored[..., 3]
    truth = np.rint(255 * encode((GROUND * level * relative).clip(0, 1))).astype(np.uint8)
    regions = coverage > 0.99, (coverage == 0) & (cv2.blur(relative.mean(axis=2), (3, 3)) < 0.9)
    assert min(map(np.count_nonzero, regions)) > 100
    return [delta_e(picture[each], truth[each]) for each in regions]


@pytest.mark.parametrize("name", cases.CASES)
def test_against_cycles(ctx, name):
    surroundings = Surroundings(environment(cases.sky()), [Portal(*each) for each in cases.CASES[name]])
    level, reference = surroundings.incident(Light()).on_ground(), cases.HERE / f"{name}.png"
    frame = stage(ctx, surroundings)
    assert max(errors(frame(), reference, level)) < 3
    assert max(errors(frame(light=Light(turn=150)), reference, level)) > 5
    assert max(errors(stage(ctx, surroundings, animated=True)(), reference, level)) < (
        10 if name == "shady_window" else 5
    )


@pytest.mark.parametrize("animated", [False, True])
def test_the_default_light_against_cycles(ctx, animated):
    frame, reference = stage(ctx, Surroundings(), animated=animated), cases.HERE / "soft_light.png"
    assert np.less(errors(frame(), reference, np.ones(3)), (2, 3.6)).all()
    assert errors(frame(light=Light(hard=True)), reference, np.ones(3))[1] > 4
    # A mean over the whole shadow would hide a gap where the object meets the ground.
    stored = cv2.imdecode(np.fromfile(reference, np.uint8), cv2.IMREAD_UNCHANGED) / (1023 * 64)
    true, distance = (
        4 * np.square(stored[..., :3]).mean(axis=2),
        cv2.distanceTransform(np.uint8(stored[..., 3] == 0), 2, 5),
    )
    contact = (distance > 0) & (distance < 1.5) & (true < 0.6)
    assert decode(frame()[contact] / 255).mean() / GROUND == pytest.approx(true[contact].mean(), abs=0.06)


def test_glossy_things_reflect_the_room(ctx):
    """The top of the box mirrors what is beyond it and above the ground, where the frame itself has nothing."""
    mirror = Material(metallic=1, roughness=0.1)
    red, green = (
        stage(ctx, Surroundings(), mirror)(plate)[35, 68].astype(int) for plate in ((200, 40, 40), (40, 200, 40))
    )
    assert red[0] - red[1] > 15 < green[1] - green[0]


def photographed(kind, azimuth, elevation):
    """A grey room with one lamp, which clips."""
    if kind == "ball":
        x, z = np.meshgrid(np.linspace(-1, 1, 400), np.linspace(1, -1, 400))
        normals = np.dstack([x, -np.sqrt(np.maximum(1 - x * x - z * z, 0)), z])
        rays = np.array([0, 1, 0]) - 2 * normals[..., 1:2] * normals
    else:
        across, down = {"whole": (360, 180), "strip": (210, 60)}[kind]
        around, up = np.meshgrid(np.linspace(-0.5, 0.5, 2 * across), np.linspace(0.5, -0.5, 2 * down))
        rays = directions.towards(across * around, down * up)
    is_lamp = rays @ directions.towards(azimuth, elevation) > np.cos(np.radians(5))
    return np.dstack([np.where(is_lamp, 255, 70).astype(np.uint8)] * 3)


@pytest.mark.parametrize(("kind", "azimuth", "elevation"), [("whole", 130, 50), ("strip", -15, 20), ("ball", 110, 35)])
def test_a_phones_photograph_of_the_room(kind, azimuth, elevation):
    Image.fromarray(photographed(kind, azimuth, elevation)).save("room.jpg", quality=95)
    sun = read_environment(Path("room.jpg")).sun
    assert sun.irradiance.any()
    assert np.degrees(np.arccos(sun.direction @ directions.towards(azimuth, elevation))) < 4


@pytest.mark.slow
def test_turning_and_the_glass_are_live(ctx, monkeypatch):
    frame = stage(ctx, Surroundings(environment(cases.sky()), [Portal(-65, 35, 50, 40)]))
    clear = frame(200).astype(int)
    monkeypatch.delattr(transfer.Transfer, "__init__")
    frosted, turned = frame(200, light=Light(glass="frosted")), frame(200, placement=Placement(turn=90))
    edge = np.s_[45:80, 80:110]  # Of the box's shadow.
    assert np.abs(np.diff(clear[edge], axis=0)).max() > 2 * np.abs(np.diff(frosted[edge].astype(int), axis=0)).max()
    assert turned[edge].mean() < 195  # The shadow stays on the side away from the window.
    assert turned[:, :20].min() > 190
    tinted = frame(200, glass_colour=(1, 0.25, 1))
    assert tinted[42, 48, 1] < 0.6 * clear[42, 48, 1]
    np.testing.assert_array_equal(tinted[..., 0], clear[..., 0])


def test_an_environments_colour_and_level_are_left_to_the_match(ctx):
    skies = cases.sky(), cases.sky() * (300, 40, 2)
    plain, amber = (stage(ctx, Surroundings(environment(each)), animated=True)() for each in skies)
    assert levels_apart(plain, amber) <= 2


def test_metal_mirrors_the_ground_and_is_blurred_by_roughness(ctx):
    mirror = stage(ctx, Surroundings(), Material(metallic=1, roughness=0.1))((40, 200, 40))
    red, green, _ = mirror[48, 68]  # The front of the box.
    assert green > 100 > red
    surroundings = Surroundings(environment(cases.sky()))
    sharp, rough = (
        stage(ctx, surroundings, Material(metallic=1, roughness=each), animated=True)() for each in (0.1, 0.8)
    )
    assert sharp[38:48, 43:53].std() > 1.3 * rough[38:48, 43:53].std()


def test_the_sun_is_found_and_no_light_is_lost():
    found = environment(cases.sky())
    assert np.degrees(np.arccos(found.sun.direction @ directions.towards(-60, 38))) < 0.3
    assert np.degrees(found.sun.radius) == pytest.approx(2, abs=0.3)
    elevations = np.radians(89.65 - np.arange(128) * 180 / 256)
    on_ground = (np.sin(elevations) * np.cos(elevations)) @ cases.sky()[:128].sum(axis=1)
    np.testing.assert_allclose(found.on_ground() / found.on_ground()[1], on_ground / on_ground[1], rtol=0.01)
    assert not environment(np.ones((8, 16, 3))).sun.irradiance.any()


@given(st.floats(-180, 180), st.floats(-90, 90), st.floats(-180, 180), st.floats(-90, 90))
def test_harmonics_obey_the_addition_theorem(a, b, c, d):
    first, second = directions.towards(a, b), directions.towards(c, d)
    expected = np.polynomial.legendre.legval(first @ second, (2 * np.arange(7) + 1) / (4 * np.pi))
    assert directions.harmonics(first, 7) @ directions.harmonics(second, 7) == pytest.approx(expected, abs=1e-4)


def test_the_command(capfd):
    Image.new("RGB", (120, 90), (200,) * 3).save("desk.png")
    cv2.imwrite("sky.hdr", cases.sky()[..., ::-1])
    common = "demo", "--source", "desk.png", "--headless", "--frames", 1, "--environment", "sky.hdr"
    run(*common, "--environment-turn", -120, "--window", "-90,30,60,50", "--window", "180,40,30,30", "-o", "out.png")
    assert "computing how light" in capfd.readouterr().err
    picture = np.array(Image.open("out.png"))
    assert picture[45:60, 50:70].min() < 170  # The sun is now behind the camera, and shines through the second.


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--environment black.exr", "all black"),
        ("--environment below.exr", "all black above the horizon"),
        ("--environment nan.exr", "not numbers"),
        ("--environment photo.exr", "twice as wide as high, or a mirror ball"),
        ("--environment cut.hdr", "damaged"),
        ("--environment-turn 9", "needs --environment"),
        ("--window 0,30,0,20", "width and height"),
        ("--window 0,-30,20,20", "elevation"),
        ("--window 0,30,20", "AZIMUTH,ELEVATION,WIDTH,HEIGHT"),
        ("--window 0,30,20,nan", "AZIMUTH,ELEVATION,WIDTH,HEIGHT"),
        ("--glass frosted", "needs --window"),
        ("--window 0,30,20,20 --glass-colour 0,0,0", "black"),
        ("--window 0,30,20,20 --glass-colour 255,0,0", "from 0 to 1"),
        ("--environment ahead.exr --window 180,30,20,20", "No light comes through"),
    ],
)
def test_refusals(capfd, flags, words):
    ones, ahead = np.ones((64, 128, 3), np.float32), np.zeros((64, 128, 3), np.float32)
    ahead[16:24, 60:68] = 1
    pictures = {"black": 0 * ones, "below": ahead[::-1], "nan": np.nan * ones, "photo": ones[:, :96], "ahead": ahead}
    for name, pixels in pictures.items():
        write_exr(f"{name}.exr", {"RGB": pixels})
    Image.new("RGB", (16, 8), "white").save("sdr.png")
    Path("cut.hdr").write_bytes(cv2.imencode(".hdr", cases.sky())[1][:900].tobytes())
    assert words in refusal(capfd, "demo", "--headless", "--source", "sdr.png", *flags.split())
