"""Models look and move as their files say."""

import json
import os
import shutil
import struct
import subprocess
from pathlib import Path

import DracoPy
import numpy as np
import pytest
import trimesh
from gltf_files import SQUARE, Gltf
from hypothesis import given
from hypothesis import strategies as st
from media_files import refusal
from scenes import levels_apart
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation, Slerp

from arcolor.ar import Estimate, Stage
from arcolor.ar.estimate import Spot
from arcolor.ar.lens import Lens, Pose
from arcolor.ar.stage.light.surroundings import OUTSIDE_A_WINDOW
from arcolor.ar.stage.material import Material
from arcolor.ar.stage.mesh import Part, Shape, face_normals
from arcolor.ar.stage.models import load_model
from arcolor.ar.stage.models.gltf.animation import Channel
from arcolor.ar.stage.models.gltf.scene import read_gltf
from arcolor.ar.stage.objects import OBJECTS
from arcolor.ar.stage.subdivision import subdivided
from arcolor.resources import ASSETS

pytestmark = pytest.mark.usefixtures("elsewhere")
LENS, PLATE = Lens.guess((96, 72)), 176
POSE = Pose.facing(np.array([0, -np.cos(0.4), -np.sin(0.4)]), np.array([0, 1, 5.0]))
RED, GREEN, BLUE, WHITE = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255)
QUARTERS = [[RED, GREEN], [BLUE, WHITE]]


@pytest.fixture
def show(ctx):
    stage = Stage(None, ctx, method="none", light=OUTSIDE_A_WINDOW)
    stage.compositor.artefacts, plate = None, np.full((72, 96, 3), PLATE, np.uint8)

    def picture(model, seconds=0):
        stage.model, estimate = model, Estimate(LENS, Spot(POSE), seconds=seconds, room=plate)
        return stage.composite(plate, estimate).astype(int)

    return picture


@pytest.fixture
def quarters(show):
    """The colours in the middles of a square's quarters, by rows."""

    def shown(file):
        points = np.array([[(x, 0, z) for x in (-0.5, 0.5)] for z in (1.5, 0.5)])
        x, y = LENS.project(POSE, points).round().astype(int).transpose(2, 0, 1)
        return show(load_model(file.save()))[y, x]

    return shown


def paint(extensions=None, **fields):
    more = {name: fields.pop(name) for name in list(fields) if not name.startswith(("base", "metallic", "roughness"))}
    extensions = {f"KHR_materials_{name}": each for name, each in (extensions or {}).items()}
    return {"pbrMetallicRoughness": {"metallicFactor": 0} | fields, "extensions": extensions} | more


def square(material, **attributes):
    (file := Gltf()).square(material(file) if callable(material) else material, **attributes)
    return file


@pytest.mark.parametrize(
    ("moved", "sampler", "expected"),
    [
        ({}, {}, QUARTERS),
        ({"offset": [0.5, 0]}, {}, [[GREEN, RED], [WHITE, BLUE]]),
        ({"offset": [1, 0]}, {"wrapS": 33648}, [[GREEN, RED], [WHITE, BLUE]]),
        ({"offset": [0, 0.5]}, {"wrapT": 33071}, [[BLUE, WHITE]] * 2),
        ({"scale": [0.5, 1]}, {}, [[RED, RED], [BLUE, BLUE]]),
        ({"rotation": np.pi / 2}, {}, [[BLUE, RED], [WHITE, GREEN]]),
        ({"texCoord": 1}, {}, [[WHITE] * 2] * 2),
    ],
)
def test_an_unlit_texture_with_a_transform(quarters, moved, sampler, expected):
    def material(file):
        use = file.texture(np.kron(QUARTERS, np.ones((4, 4, 1))), sampler, extensions={"KHR_texture_transform": moved})
        return paint({"unlit": {}}, baseColorTexture=use)

    assert levels_apart(quarters(square(material, TEXCOORD_1=[[0.75, 0.75]] * 4)), expected) <= 1


def test_colours_multiply_as_light(quarters):
    def material(file):
        return paint({"unlit": {}}, baseColorFactor=[1, 0.5, 1, 1], baseColorTexture=file.texture([[(255, 255, 188)]]))

    assert levels_apart(quarters(square(material, COLOR_0=[[0.5, 1, 1]] * 4)), 188) <= 1


def test_emission_and_occlusion(quarters):
    def glowing(file):
        more = {"specular": {"specularFactor": 0}, "emissive_strength": {"emissiveStrength": 2}}
        return paint(
            more, baseColorFactor=[0, 0, 0, 1], emissiveFactor=[0.25] * 3, emissiveTexture=file.texture(QUARTERS)
        )

    assert levels_apart(quarters(square(glowing)), np.array(QUARTERS) * 188 / 255) <= 1
    shown = quarters(square(lambda file: paint(occlusionTexture=file.texture(QUARTERS))))[..., 0]
    assert shown[0, 1] < shown[0, 0] - 50


def test_a_normal_map_tilts_towards_the_lamp_on_the_left_and_above(quarters):
    left, right, up, down = (40, 128, 220), (215, 128, 220), (128, 215, 220), (128, 40, 220)
    shown = quarters(square(lambda file: paint(normalTexture=file.texture([[left, right], [up, down]]))))[..., 0]
    assert shown[0, 0] > shown[0, 1] + 30
    assert shown[1, 0] > shown[1, 1] + 20


def test_metal_and_roughness_come_from_blue_and_green(quarters):
    def material(file):
        finish = file.texture([[(0, 255, 0), (0, 40, 255)]])
        return paint(baseColorFactor=[0.8, 0.8, 0.8, 1], metallicFactor=1, metallicRoughnessTexture=finish)

    shown = quarters(square(material))
    assert levels_apart(shown[:, 0], quarters(square(paint(baseColorFactor=[0.8, 0.8, 0.8, 1])))[:, 0]) <= 1
    metal = paint(baseColorFactor=[0.8, 0.8, 0.8, 1], metallicFactor=1, roughnessFactor=40 / 255)
    assert levels_apart(shown[:, 1], quarters(square(metal))[:, 1]) <= 1
    glossy = {"diffuseFactor": [0, 0, 0, 1], "specularFactor": [0.8] * 3, "glossinessFactor": 215 / 255}
    assert levels_apart(quarters(square(paint({"pbrSpecularGlossiness": glossy}))), quarters(square(metal))) <= 10


def test_masked_and_blended_alpha(quarters, show):
    def material(mode):
        texels = [[(*RED, 0), (*RED, 100)], [(*RED, 160), (*RED, 255)]]
        return lambda file: paint({"unlit": {}}, alphaMode=mode, baseColorTexture=file.texture(texels))

    opaque, masked, blended = (quarters(square(material(mode)))[..., 1] for mode in ("OPAQUE", "MASK", "BLEND"))
    assert not opaque.any()
    assert (masked > 120).tolist() == [[True, True], [False, False]]
    assert blended[0, 0] - 30 > blended[0, 1] > blended[1, 0] > blended[1, 1] == 0
    clear, solid = (
        show(load_model(square(paint(baseColorFactor=[1, 1, 1, a], alphaMode="BLEND")).save())) for a in (0.1, 1)
    )
    assert PLATE - solid[:, 68:].min() > 5 * (PLATE - clear[:, 68:].min()) > 0  # Their shadows.


def test_blended_layers_are_drawn_from_the_back(quarters):
    file = Gltf()
    for depth, colour in ((0.02, [1, 0, 0, 0.9]), (0, [0, 0, 1, 0.9])):
        file.square(paint({"unlit": {}}, alphaMode="BLEND", baseColorFactor=colour), depth)
    red, _, blue = quarters(file)[0, 0]
    assert red > 230 > 110 > blue


@pytest.mark.parametrize(("scale", "two_sided", "seen"), [(1, False, True), (-1, False, False), (-1, True, True)])
def test_backs_and_mirrored_nodes(quarters, scale, two_sided, seen):
    file = square(paint(baseColorFactor=[1, 0, 0, 1], doubleSided=two_sided))
    file["nodes"][0]["scale"] = [-1, 1, scale]
    red, green, _ = quarters(file)[0, 0]
    assert (red > green + 60) == seen


def test_draco_and_sparse_quantised_interleaved_arrays():
    file, uv = Gltf(extensionsRequired=["KHR_draco_mesh_compression"]), SQUARE[:, :2].astype(float) / 2
    data = DracoPy.encode(SQUARE, np.array([[0, 1, 2], [1, 3, 2]]), tex_coord=uv)
    ids = {
        "POSITION" if each["attribute_type"] == 0 else "TEXCOORD_0": each["unique_id"]
        for each in DracoPy.decode(data).attributes
    }
    primitive = file.square(POSITION=0 * SQUARE)
    primitive |= {
        "mode": 4,
        "extensions": {"KHR_draco_mesh_compression": {"bufferView": file.view(data), "attributes": ids}},
    }
    (part,) = read_gltf(file.save(), None, still=True).parts
    np.testing.assert_allclose(part.positions[:, ::2] / 2, part.uvs[:, :2], atol=1e-3)
    assert np.linalg.norm(face_normals(part.positions, part.triangles)) == pytest.approx(2**0.5, abs=0.01)

    file = Gltf()
    file.square()
    accessor = file["accessors"][0]
    padded = np.pad(SQUARE * 255, ((0, 0), (1, 4))).astype(np.uint8)
    changed = {
        "indices": {"bufferView": file.view(b"\3"), "componentType": 5121},
        "values": {"bufferView": file.view(b"\xff\x33\0")},
    }
    accessor |= {"bufferView": file.view(padded.tobytes(), byteStride=8), "byteOffset": 1, "componentType": 5121}
    accessor |= {"normalized": True, "sparse": {"count": 1, **changed}}
    corners = np.unique(read_gltf(file.save(), None, still=True).parts[0].positions[:, ::2], axis=0)
    np.testing.assert_allclose(corners, [[0, 0], [0, 1], [1, 0], [1, 0.2]], atol=1e-6)


@pytest.mark.parametrize("name", ["a.stl", "a.ply", "a.obj"])
def test_other_formats_stand_upright_with_their_edges(name):
    box = trimesh.creation.box((1, 1, 3) if name == "a.stl" else (1, 3, 1))
    box.visual.vertex_colors = 255, 188, 0, 255
    box.export(name)
    (part,) = load_model(Path(name)).parts
    assert np.ptp(part.positions, axis=0).argmax() == 2
    np.testing.assert_allclose(np.abs(part.normals[part.triangles]).max(axis=2), 1)
    np.testing.assert_allclose(part.colours[0, :3], 1 if name == "a.stl" else (1, 0.5, 0), atol=0.01)


@given(st.integers(0, 2**32 - 1), st.floats(0, 3))
def test_interpolation_against_scipy(seed, seconds):
    random, times = np.random.default_rng(seed), np.array([0.5, 1, 2.5])
    within, turns, keys = np.clip(seconds, 0.5, 2.5), Rotation.random(3, random), random.normal(size=(3, 2, 3))
    found = Rotation.from_quat(Channel(0, "rotation", times, turns.as_quat(), "LINEAR").at(seconds))
    assert (found * Slerp(times, turns)(within).inv()).magnitude() < 1e-6
    cubic = Channel(0, "scale", times, keys[:, [1, 0, 1]].reshape(9, 3), "CUBICSPLINE").at(seconds)
    np.testing.assert_allclose(cubic, CubicHermiteSpline(times, keys[:, 0], keys[:, 1])(within), atol=1e-9)
    assert Channel(0, "scale", times, times[:, None], "STEP").at(seconds) == times[times <= within].max()


def test_nodes_and_morphs_move_and_the_shadow_with_them(show):
    file = Gltf(nodes=[{"children": [1]}, {"mesh": 0, "scale": [2, 2, 2]}])
    file.square(paint())["targets"] = [{"POSITION": file.array(SQUARE * (0, 1, 0))}]
    for name, node, path, values in (
        ("grow", 1, "weights", [0, 1]),
        ("slide", 0, "translation", [[0, 0, 0], [4, 0, 0]]),
    ):
        sampler, channel = {"input": file.array([0, 2]), "output": file.array(values)}, {"node": node, "path": path}
        file.add("animations", {"name": name, "samplers": [sampler], "channels": [{"sampler": 0, "target": channel}]})
    for name, corner in (("grow", (2, 0, 3)), ("Slide", (4, 0, 2)), (None, (4, 0, 3))):  # They share no node.
        np.testing.assert_allclose(
            read_gltf(file.save(), name, still=False).shape(5).positions.max(axis=0), corner, atol=1e-6
        )
    assert not load_model(file.save(), "none").animation
    model = load_model(file.save(), "slide")
    early, late = (np.argwhere(show(model, seconds)[..., 0] < PLATE - 30)[:, 1].mean() for seconds in (0, 1.9))
    assert late > early + 15


IN_BLENDER = """
import bpy, json, sys, numpy
numpy.bool = bool  # Blender 3's importer predates its removal.
path, name = sys.argv[-2:]
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.import_scene.gltf(filepath=path)
for each in [*bpy.data.objects, *bpy.data.shape_keys]:
    if data := each.animation_data:
        data.action = next((track.strips[0].action for track in data.nla_tracks if track.name == name), None)
poses = []
for frame in (0, 6, 15):
    bpy.context.scene.frame_set(frame)
    meshes = [each for each in bpy.context.evaluated_depsgraph_get().objects if each.type == "MESH"]
    poses.append([list(each.matrix_world @ vertex.co) for each in meshes for vertex in each.data.vertices])
json.dump(poses, open("poses.json", "w"))
"""


@pytest.mark.skipif(not shutil.which("blender"), reason="needs Blender")
@pytest.mark.parametrize(
    ("name", "animation"), [("fox.glb", "Run"), ("Knight.glb", "Cheer"), ("AnimatedMorphSphere.glb", "Globe")]
)
def test_poses_against_blenders_import(request, name, animation):
    path = ASSETS / name if name == "fox.glb" else request.getfixturevalue("shared") / "data" / "models" / name
    command = [
        shutil.which("blender"),
        "-b",
        "--python-exit-code",
        "1",
        "--python-expr",
        IN_BLENDER,
        "--",
        path,
        animation,
    ]
    done = subprocess.run(command, capture_output=True, text=True, env={"PATH": os.defpath})
    if "No module named 'numpy'" in done.stdout + done.stderr:
        pytest.skip("Blender needs NumPy to import glTF")
    assert done.returncode == 0, done.stdout + done.stderr
    model, poses = read_gltf(path, animation, still=False), np.array(json.loads(Path("poses.json").read_text()))
    size = np.ptp(poses[0], axis=0).max()
    assert np.abs(poses[2] - poses[0]).max() > 0.03 * size
    for frame, theirs in zip((0, 6, 15), poses, strict=True):
        assert KDTree(theirs).query(model.shape(frame / 24).positions)[0].max() < 0.002 * size


@given(st.integers(0, 2**32 - 1))
def test_subdivision_keeps_the_surface_closed(seed):
    hull = trimesh.convex.convex_hull(np.random.default_rng(seed).normal(size=(6, 3)))
    fine = subdivided(Part.plain(Shape(hull.vertices, hull.vertices), hull.faces, Material()), 0.7)
    mesh = trimesh.Trimesh(fine.positions, fine.triangles)
    assert mesh.is_watertight
    assert mesh.edges_unique_length.max() <= 0.7
    assert mesh.volume == pytest.approx(hull.volume)


@pytest.mark.parametrize("name", OBJECTS)
def test_the_built_in_objects_show_their_outsides(show, name):
    model = OBJECTS[name]()
    shape, triangles = model.shape(), model.triangles()
    assert (
        (face_normals(shape.positions, triangles) * shape.normals[triangles[:, 0]]).sum(axis=1) >= -1e-9
    ).mean() > 0.97
    assert (np.abs(show(model) - PLATE).max(axis=2) > 30).mean() > 0.02


def edited(**fields):
    return lambda file: file.update(fields)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (edited(extensionsRequired=["EXT_mesh_features"]), "requires EXT_mesh_features"),
        (edited(buffers=[{"uri": "https://example.invalid/a.bin"}] * 9), "only files beside it"),
        (edited(images=[{"uri": "//example.invalid/a.png"}]), "only files beside it"),
        (edited(images=[{"uri": "gone%20away.png"}]), "missing: gone away.png"),
        (edited(images=[{"uri": "data:,AAAA"}]), "damaged"),
        (edited(nodes=[{"mesh": 0, "children": [0]}], scenes=[{"nodes": [0]}]), "in the scene twice"),
        (edited(nodes=[{"mesh": 0, "scale": [0, 0, 0]}]), "no triangles"),
        (edited(nodes=[]), "no triangles"),
        (edited(asset={"version": "1.0"}), "not glTF 2"),
        (lambda file: file["accessors"][0].update(count=3_000_000), "the limit is 1,000,000"),
        (lambda file: file["accessors"][0].update(count=9), "damaged"),
    ],
)
def test_refusals(capfd, edit, words):
    edit(file := square(lambda file: paint(baseColorTexture=file.texture(QUARTERS))))
    assert words in refusal(capfd, "demo", "--headless", "--model", file.save())


def test_other_refusals(capfd):
    def failure(*flags):
        return refusal(capfd, "demo", "--headless", *flags)

    Path("cut.glb").write_bytes(b"glTF" + struct.pack("<II", 2, 999))
    assert "cut.glb is damaged" in failure("--model", "cut.glb")
    Path("huge.ply").write_text("ply\nformat ascii 1.0\nelement face 5000000\nend_header\n")
    assert "5,000,000 triangles" in failure("--model", "huge.ply")
    assert "It has Survey, Walk, Run" in failure("--object", "fox", "--animation", "Fly")
    assert "needs --model" in failure("--animation", "Walk")


def test_a_large_texture_is_reduced():
    file = square(lambda file: paint(baseColorTexture=file.texture(np.zeros((8, 8000, 3)))))
    assert load_model(file.save()).parts[0].material.maps["colour"].texels.shape == (2, 2000, 4)


@pytest.mark.parametrize("way", ["factor", "texture", "diamond"])
def test_the_index_of_refraction_and_the_specular_colour_set_the_reflectance(show, way):
    """Converters from specular-glossiness keep its look by a very high index."""
    reflectance = [0.172] * 3 if way == "diamond" else [1, 0.5, 0.216]

    def converted(file):
        colour = {"specularColorFactor": reflectance}
        if way == "texture":
            colour = {"specularColorTexture": file.texture([[(255, 188, 128)]])}
        extensions = {"KHR_materials_ior": {"ior": 1000}, "KHR_materials_specular": colour}
        finish = {"baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0, "roughnessFactor": 0.5}
        diamond = {"KHR_materials_ior": {"ior": 2.42}}
        return {"pbrMetallicRoughness": finish, "extensions": diamond if way == "diamond" else extensions}

    glossy = {"diffuseFactor": [0, 0, 0, 1], "specularFactor": reflectance, "glossinessFactor": 0.5}
    original = square(lambda _: {"extensions": {"KHR_materials_pbrSpecularGlossiness": glossy}})
    assert levels_apart(*(show(load_model(each.save())) for each in (square(converted), original))) <= 2
