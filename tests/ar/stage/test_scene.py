"""What the demo renders, and how it is matched."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from footage import BENT, CALIBRATED, SIZE, film, looking, markers, spot
from oracle import delta_e
from PIL import Image
from scenes import levels_apart

from arcolor.ar import Finish, Placement, Tracker
from arcolor.ar.analysis.geometry.markers import printed_sheet
from arcolor.ar.chart import CHART
from arcolor.ar.stage.light.surroundings import Light
from arcolor.ar.stage.mesh import stood_up
from arcolor.ar.stage.models import load_model
from arcolor.compositor.methods import METHODS
from arcolor.demo.pipeline import Choices, Pipeline
from arcolor.demo.settings import OBJECTS, Settings
from arcolor.demo.simulation import CameraSettings

POSE = looking(50, 0, 7, (-0.6, 0.3))
FROM_THE_LEFT = Light(-90, 45, hard=True)


def coloured_box(path, colour=(255, 0, 0), texture=None):
    box = trimesh.creation.box((1, 1, 1))
    box.unmerge_vertices()
    material = trimesh.visual.material.PBRMaterial(
        baseColorFactor=(*colour, 255), baseColorTexture=texture, metallicFactor=0
    )
    box.visual = trimesh.visual.TextureVisuals(uv=box.vertices[:, :2] * 0.98 + 0.5, material=material)
    box.export(path)
    return path


def two_wide(box):
    return stood_up(load_model(box), 2 * 3**0.5)


@pytest.fixture
def play(ctx, tmp_path):
    subjects = OBJECTS | {"box": two_wide(coloured_box(tmp_path / "box.glb"))}
    pipeline = Pipeline(ctx, SIZE, Choices(METHODS, subjects=subjects), Tracker(calibration=CALIBRATED, tilt=30))

    def frame(pixels, frames=3, **settings):
        settings = Settings(
            **{
                "grain": False,
                "light": FROM_THE_LEFT,
                "placement": Placement(scale=1),
                "finish": Finish(is_softened=False),
            }
            | settings
        )
        for _ in range(frames):  # The fit arrives a frame late.
            pipeline.process(pixels, 0, settings)
            picture = pipeline.picture()
        return picture

    frame.mask = lambda: np.frombuffer(pipeline.stage.layers.mask.read(), np.uint8).reshape(SIZE[::-1])
    frame.at = lambda picture, *point: picture[
        tuple(spot(BENT, pipeline.estimate.spot.pose, point).round().astype(int)[::-1])
    ]
    return frame


@pytest.fixture(scope="module")
def desks():
    ours = film(printed_sheet.artwork((297, 210), 3), 297 / printed_sheet.RADIUS, POSE, BENT)
    theirs = film(markers({1: (20, 20, 120), 2: (660, 20, 120), 3: (20, 460, 120), 4: (660, 460, 120)}), 7, POSE, BENT)
    return {"sheet": ours, "markers": theirs, "bare": np.full_like(ours, 200)}


@pytest.mark.parametrize("desk", ["sheet", "markers", "bare"])
def test_a_red_box_casts_a_soft_shadow_and_tints_the_paper(play, desks, desk):
    camera = desks[desk]
    ratio = play(camera, subject="box") / camera
    assert play.at(ratio, 1.55, -0.75, 0).max() < 0.72
    red, green, blue = play.at(ratio, -1.25, -0.8, 0)
    assert red > 0.97
    assert max(green, blue) < red - 0.05
    # The penumbra widens away from the box.
    near, far = ([play.at(ratio, x, y, 0)[0] for y in np.linspace(-1.5, -0.6, 90)] for x in (1.3, 2.6))
    assert sum(0.72 < each < 0.92 for each in far) > max(sum(0.72 < each < 0.85 for each in near), 8)
    np.testing.assert_array_equal(ratio[:, :40], 1)

    moved = play(camera, subject="box", light=Light(90, 45, hard=True)) / camera
    assert play.at(moved, -1.55, -0.75, 0).max() < 0.72 < 0.9 < play.at(moved, 1.55, -0.75, 0).min()


def test_the_shadow_among_other_markers_does_not_depend_on_the_method(play, desks):
    play(desks["markers"], 20)  # Until the estimate has settled.
    plain, steep = (play(desks["markers"], method=method) for method in ("none", "cdf"))
    assert levels_apart(plain[play.mask() == 0], steep[play.mask() == 0]) <= 1


def test_nothing_is_left_behind_when_the_object_goes_elsewhere(play, desks):
    play(desks["markers"], subject="box")
    moved = np.pad(desks["markers"][::2, ::2], ((0, 180), (0, 240), (0, 0)), "edge")
    np.testing.assert_array_equal(play(moved, subject="box")[200:], moved[200:])


def test_the_box_is_where_the_lens_puts_it_with_smooth_edges(play, desks):
    play(desks["sheet"], subject="box")
    mask = play.mask()
    corners = np.array([spot(BENT, POSE, (x, y, z)) for x in (-1, 1) for y in (-1, 1) for z in (0, 2)])
    covered = np.argwhere(mask)[:, ::-1]
    np.testing.assert_allclose([covered.min(0), covered.max(0)], [corners.min(0), corners.max(0)], atol=2)
    assert np.count_nonzero((mask > 0) & (mask < 255)) > 200


@pytest.mark.parametrize(
    ("desk", "camera", "limit"),
    [
        ("sheet", CameraSettings(warmth=0.3), 2.5),
        ("sheet", CameraSettings(exposure=-1.5), 2),
        ("sheet", CameraSettings(saturation=0.2), 2),
        ("sheet", CameraSettings(contrast=1.5), 2),
        ("markers", CameraSettings(warmth=-0.3, exposure=-1), 3),
    ],
)
def test_the_chart_follows_the_simulated_camera(play, desks, desk, camera, limit):
    neutral = play(desks[desk], subject="chart")
    inside = play.mask() == 255
    wanted = camera(neutral)[inside]
    assert (
        delta_e(play(desks[desk], 40 if camera.saturation < 1 else 5, subject="chart", camera=camera)[inside], wanted)
        < limit
    )
    assert delta_e(neutral[inside], wanted) > 2 * limit


def test_a_reference_shows_what_markers_cannot_while_the_camera_moves(play, desks):
    scene = desks["markers"].copy()
    scene[-70:] = np.repeat(CHART.reshape(1, -1, 3), 20, axis=1)
    moved, dull, errors = np.roll(scene, 25, axis=1), CameraSettings(saturation=0.2), []
    for referenced in (True, False):
        play(scene, subject="chart", referenced=referenced)
        neutral, inside = play(moved, 20, subject="chart", referenced=referenced), play.mask() == 255
        errors.append(
            delta_e(play(moved, 40, subject="chart", referenced=referenced, camera=dull)[inside], dull(neutral)[inside])
        )
    assert errors[0] < 2 < 6 < errors[1]


@pytest.mark.parametrize("suffix", [".glb", ".gltf", ".obj"])
def test_a_models_texture_is_the_right_way_up(ctx, tmp_path, desks, suffix):
    quarters = np.kron([[(255, 0, 0), (0, 255, 0)], [(0, 0, 255), (255, 255, 255)]], np.ones((8, 8, 1)))
    path = coloured_box(tmp_path / f"böx{suffix}", (255, 255, 255), Image.fromarray(quarters.astype(np.uint8)))
    pipeline = Pipeline(ctx, SIZE, Choices(METHODS, subjects={"box": two_wide(path)}), Tracker(calibration=CALIBRATED))
    settings = replace(Settings(method="none", subject="box"), light=Light(180, 40))
    pipeline.process(desks["sheet"], 0, settings)
    front = [spot(BENT, POSE, (x, -1, z)).round().astype(int)[::-1] for z in (1.5, 0.5) for x in (-0.5, 0.5)]
    shown = np.array([pipeline.picture()[tuple(each)] for each in front])
    np.testing.assert_array_equal(shown > 128, quarters[::8, ::8].reshape(4, 3) > 0)
