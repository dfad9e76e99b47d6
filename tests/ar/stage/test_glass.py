"""What can be seen through, against the laws of optics; and maps that depend on how they are sampled."""

from pathlib import Path

import numpy as np
import pytest
from gltf_files import SQUARE, Gltf
from PIL import Image
from scipy.spatial.transform import Rotation

from arcolor import Match
from arcolor.ar import Estimate, Stage
from arcolor.ar.estimate import Spot
from arcolor.ar.lens import Lens, Pose
from arcolor.ar.stage.depth_order import DepthOrder
from arcolor.ar.stage.mesh import Shape
from arcolor.ar.stage.models import load_model
from arcolor.ar.stage.tangents import Tangents
from arcolor.camera.response import as_coefficients
from arcolor.kernels.response import SHAPE
from arcolor.media.colour.curves import decoded

pytestmark = pytest.mark.usefixtures("elsewhere")
LENS, DOWN = Lens.guess((160, 120)), 0.4
POSE = Pose.facing(np.array([0, -np.cos(DOWN), -np.sin(DOWN)]), np.array([0, 1, 5.0]))
MIDDLE = np.array([0, 0, 1.4])
X, Y = LENS.project(POSE, MIDDLE).round().astype(int)
FACING = {"NORMAL": [(0, 0, 1)] * 4}


@pytest.fixture
def stage(ctx):
    with Stage(None, ctx, method="auto") as stage:
        stage.compositor.artefacts = None
        yield stage


def shown(stage, file, plate, match=None, draw=Stage.composite):
    stage.model = load_model(file.save() if isinstance(file, Gltf) else file)
    plate = np.broadcast_to(np.uint8(plate), (120, 160, 3)).copy()
    match = match or Match("reference", as_coefficients(np.zeros(SHAPE)))
    return draw(stage, plate, Estimate(LENS, Spot(POSE), match=match))


def glass(colour=(1, 1, 1), finish=(), volume=None, **more):
    extensions = {"KHR_materials_transmission": {"transmissionFactor": 1}, "KHR_materials_volume": volume or {}}
    finish = {"baseColorFactor": [*colour, 1], "metallicFactor": 0, "roughnessFactor": 0, **dict(finish)}
    return {"pbrMetallicRoughness": finish, "extensions": extensions, **more}


def film(*rgba, mode="BLEND"):
    return {
        "pbrMetallicRoughness": {"baseColorFactor": rgba},
        "alphaMode": mode,
        "extensions": {"KHR_materials_unlit": {}},
    }


def panes(*materials, **attributes):
    """From the back to the front."""
    file = Gltf()
    for depth, material in enumerate(materials):
        file.square(material(file) if callable(material) else material, 0.01 * depth, **attributes)
    return file


def transmittance(stage, file, match=None):
    pale, dark = (decoded(shown(stage, file, level, match)[Y, X]) for level in (220, 40))
    return (pale - dark) / (decoded(np.uint8([220])) - decoded(np.uint8([40])))


def half_clear(file):
    material = glass()
    material["extensions"]["KHR_materials_transmission"]["transmissionTexture"] = file.texture([[(128, 0, 0)]])
    return material


@pytest.mark.parametrize(
    ("materials", "passed"),
    [
        ([glass((1, 0.5, 0.1))], (1, 0.5, 0.1)),
        ([glass((1, 0.5, 0.1), alphaMode="MASK")], (1, 0.5, 0.1)),
        ([glass((1, 0.5, 0.5)), glass((0.5, 0.5, 1), alphaMode="BLEND")], (0.48, 0.24, 0.48)),
        (
            [glass(volume={"thicknessFactor": 0.2, "attenuationDistance": 0.1, "attenuationColor": [0.5, 1, 0.8]})],
            (0.25, 1, 0.64),
        ),
        ([half_clear], (0.5, 0.5, 0.5)),
        ([film(1, 1, 1, 1, mode="OPAQUE"), glass()], (0, 0, 0)),
    ],
)
def test_glass_passes_what_its_material_says_less_its_reflection(stage, materials, passed):
    assert transmittance(stage, panes(*materials)) == pytest.approx(0.96 * np.array(passed), abs=0.035)


def test_metal_lets_nothing_through(stage):
    gold = glass((1, 0.75, 0.3), {"metallicFactor": 1})
    assert (shown(stage, panes(gold), 90) == shown(stage, panes(gold | {"extensions": {}}), 90)).all()


def test_the_footage_behind_glass_is_not_matched_again(stage):
    orange = Match("reference", as_coefficients(np.zeros(SHAPE))).with_gains(-1, (1.6, 1, 0.5))
    assert transmittance(stage, panes(glass()), orange) == pytest.approx([0.96] * 3, abs=0.035)


def test_glass_tints_the_models_own_parts(stage):
    seen = decoded(shown(stage, panes(film(0.8, 0.8, 0.8, 1, mode="OPAQUE"), glass((1, 0.5, 0.1))), 0)[Y, X])
    assert seen == pytest.approx(0.8 * 0.96 * np.array([1, 0.5, 0.1]) + 0.025, abs=0.03)


def test_thick_glass_refracts_by_snells_law(stage):
    """The plate's level tells which of its rows is seen."""
    rows, thickness = np.arange(120)[:, None, None] * 2, 0.8
    thin, thick = (shown(stage, panes(glass(volume={"thicknessFactor": each})), rows) for each in (0, thickness))
    ray = MIDDLE + POSE.rotation.T @ POSE.position
    sine = -ray[2] / np.linalg.norm(ray) / 1.5
    leaving = MIDDLE + thickness / stage.model.metres * np.array([0, np.sqrt(1 - sine**2), -sine])
    expected = LENS.project(POSE, leaving)[1] - LENS.project(POSE, MIDDLE)[1]
    assert expected < -3
    assert (int(thick[Y, X, 1]) - int(thin[Y, X, 1])) / 2 == pytest.approx(expected, abs=1)


def test_rough_glass_blurs_what_is_behind(stage):
    stripes = 40 + np.arange(160)[None, :, None] // 4 % 2 * 160
    clear, rough = (shown(stage, panes(glass(finish={"roughnessFactor": each})), stripes) for each in (0, 0.9))
    assert np.ptp(clear[Y, X - 8 : X + 8]) > 130 > 30 > np.ptp(rough[Y, X - 8 : X + 8])


def test_a_layer_of_glass_gives_the_composite(stage):
    file, plate = panes(glass((1, 0.5, 0.1))), np.array([200, 180, 150])
    *colour, alpha = shown(stage, file, plate, draw=Stage.layer)[Y, X] / 255
    assert 255 * alpha * np.array(colour) + (1 - alpha) * plate == pytest.approx(shown(stage, file, plate)[Y, X], abs=3)


def test_blended_layers_that_share_a_material_lie_either_side_of_another(stage):
    file = panes(film(1, 0, 0, 0.5), film(0, 1, 0, 0.5), film(0, 0, 1, 0.5))
    file["meshes"][0]["primitives"][2]["material"] = 0
    light = np.array([0.5 + 0.125, 0.25, 0]) / 0.875
    expected = 0.875 * 255 * (1.055 * light ** (1 / 2.4) - 0.055).clip(0)
    assert shown(stage, file, 0)[Y, X] == pytest.approx(expected, abs=3)


def test_many_pieces_take_few_draws_and_lose_no_triangle():
    positions = np.random.default_rng(0).normal(size=(3000, 3))
    batches = np.split(np.arange(3000).reshape(-1, 3), 2)
    ordered, runs = DepthOrder(positions, batches).seen_from(np.array([0, 0, 50.0]), positions)
    drawn = np.concatenate([ordered[run.batch][run.first : run.first + run.length] for run in runs])
    assert len(runs) <= 48
    assert sorted(drawn.ravel()) == list(range(3000))
    assert np.corrcoef(np.arange(1000), positions[drawn, 2].mean(axis=1))[0, 1] > 0.95


@pytest.mark.parametrize("statements", ["Tr 0.6", "d 0.4\nTr 0.9", "map_d part.png", "map_Kd red.png\nmap_d part.png"])
def test_the_ways_in_which_an_obj_is_partly_clear(stage, statements):
    Image.new("RGB", (2, 2), (102,) * 3).save("part.png")
    Image.new("RGB", (2, 2), (255, 0, 0)).save("red.png")
    Path("m.mtl").write_text(f"newmtl film\nKd 1 0 0\n{statements}\n")
    Path("m.obj").write_text("mtllib m.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nusemtl film\nf 1/1 2/1 3/1 4/1")
    green = [int(shown(stage, Path("m.obj"), level)[Y, X, 1]) for level in (200, 100)]
    assert green[0] - green[1] == pytest.approx(60, abs=2)


def test_a_baked_shadow_is_no_part_of_the_size():
    file = panes(film(1, 1, 1, 1, mode="OPAQUE"))
    file.square(film(0, 0, 0, 0.3), POSITION=SQUARE[:, [0, 2, 1]] * (6, 0, -6) + (-3, 0, 3))
    assert np.ptp(load_model(file.save()).parts[0].positions[:, 2]) == pytest.approx(2.8 / 2**0.5, rel=0.01)


def test_given_tangents_turn_a_normal_map(stage):
    def leaning(green, **tangents):
        def material(file):
            return {"pbrMetallicRoughness": {"metallicFactor": 0}, "normalTexture": file.texture([[(128, green, 218)]])}

        return shown(stage, panes(material, **FACING, **tangents), 100)[Y - 3 : Y + 3, X - 9 : X + 9].astype(int)

    up, down = leaning(218), leaning(37)
    assert np.abs(up - down).min() > 15
    assert np.abs(leaning(218, TANGENT=[(1, 0, 0, 1)] * 4) - up).max() <= 1
    assert np.abs(leaning(218, TANGENT=[(-1, 0, 0, 1)] * 4) - down).max() <= 2
    assert np.abs(leaning(218, TANGENT=[(1, 0, 0, -1)] * 4) - down).max() <= 2


def test_tangents_turn_with_an_animation():
    file = panes(lambda file: {"normalTexture": file.texture([[(0, 0, 0)]])}, **FACING, TANGENT=[(0.6, 0.8, 0, -1)] * 4)
    model, turn = load_model(file.save()), Rotation.from_rotvec([0.3, -1, 2])
    turned = Tangents(model).of(Shape(*(turn.apply(each) for each in model.shape())))
    assert turned == pytest.approx(np.tile([*turn.apply([0.6, 0, 0.8]), -1], (4, 1)), abs=1e-5)


def test_a_palette_without_mipmaps_does_not_bleed(stage):
    texels = np.full((2048, 64, 3), (0, 0, 255))
    texels[:, 30:34] = 255, 0, 0

    def material(file):
        unlit = film(1, 1, 1, 1, mode="OPAQUE")
        unlit["pbrMetallicRoughness"]["baseColorTexture"] = file.texture(texels, {"minFilter": 9729})
        return unlit

    file = panes(material, TEXCOORD_0=SQUARE[:, :2] * (0, 1) + (0.5, 0))
    assert shown(stage, file, 100)[Y, X] == pytest.approx([255, 0, 0], abs=2)
