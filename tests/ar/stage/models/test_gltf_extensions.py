"""glTF as optimisers and riggers leave it."""

import sys

import numpy as np
import pytest
from conftest import ROOT
from gltf_files import SQUARE, Gltf, uri
from media_files import refusal
from scipy.spatial import KDTree

from arcolor.ar.stage.mesh import face_normals
from arcolor.ar.stage.models import load_model
from arcolor.ar.stage.models.gltf.scene import read_gltf
from arcolor.arrays import unit

pytestmark = pytest.mark.usefixtures("elsewhere")
PACKED_FOX = ROOT / "tests/data/fox_meshopt.glb"  # It is assets/fox.glb, through `gltfpack -cc`.
FACING = [[0, 0, 1]] * 4


def animate(file, node, path, values):
    sampler = {"input": file.array([0, 1]), "output": file.array(values)}
    file.add(
        "animations", {"samplers": [sampler], "channels": [{"sampler": 0, "target": {"node": node, "path": path}}]}
    )


def agreement(model, seconds=0):
    """The least cosine between a triangle's winding and the normals at its corners."""
    shape, triangles = model.shape(seconds), model.triangles()
    return np.einsum("tk,tck->tc", unit(face_normals(shape.positions, triangles)), shape.normals[triangles]).min()


def test_instances_are_as_child_nodes():
    given = {
        "translation": [[0, 0, 0], [2, 1, 0]],
        "rotation": [[0, 0, 0, 1], [0, 0.6, 0, 0.8]],
        "scale": [[1, 2, 3], [-1, 1, 2]],
    }
    parent = {"translation": [1, 0, 0], "rotation": [0.6, 0, 0, 0.8]}
    children = [{"mesh": 0} | {path: values[index] for path, values in given.items()} for index in (0, 1)]
    nodes, instances = Gltf(nodes=[parent | {"children": [1, 2]}, *children]), Gltf()
    attributes = {path.upper(): instances.array(values) for path, values in given.items()}
    instances["nodes"][0] |= parent | {"extensions": {"EXT_mesh_gpu_instancing": {"attributes": attributes}}}
    for file in (nodes, instances):
        file.square(NORMAL=[[0, 0.6, 0.8]] * 4)["targets"] = [{"POSITION": file.array(SQUARE * 0.5)}]
        file["meshes"][0]["weights"] = [1]
    right, made = (load_model(file.save()) for file in (nodes, instances))
    np.testing.assert_allclose(made.shape(), right.shape(), atol=1e-6)
    assert made.triangles().tolist() == right.triangles().tolist()


def test_instances_count_towards_the_limit(capfd):
    (file := Gltf()).square()
    places = file.add("accessors", {"count": 600_000, "type": "VEC3", "componentType": 5126})
    file["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": places}}}
    assert "1,200,000 triangles" in refusal(capfd, "demo", "--headless", "--model", file.save())


def test_extensions_that_can_be_done_without():
    file = Gltf(extensionsRequired=["KHR_materials_variants", "KHR_materials_transmission", "KHR_materials_sheen"])
    file.square()
    file["nodes"] += [{"children": [2], "extensions": {"KHR_node_visibility": {"visible": False}}}, {"mesh": 0}]
    model = load_model(file.save())
    assert len(model.parts) == 1
    assert model.warnings == ["model.gltf is shown without KHR_materials_sheen, which it asks for."]


@pytest.mark.parametrize("side", [1, -1])
def test_the_winding_of_a_node_that_grows_from_nothing(side):
    (file := Gltf()).square(NORMAL=FACING)
    animate(file, 0, "scale", [[0, 0, 0], [side, 1, 1]])
    assert agreement(load_model(file.save()), 0.5) > 0.99


def test_the_winding_of_a_skin_with_one_side_mirrored():
    file = Gltf(
        nodes=[{"mesh": 0, "skin": 0, "scale": [-1, 1, 1]}, {}, {"scale": [-1, 1, 1]}], skins=[{"joints": [1, 2]}]
    )
    for joint in (0, 1):
        primitive = file.square(NORMAL=FACING, WEIGHTS_0=[[1, 0, 0, 0]] * 4)
        primitive["attributes"]["JOINTS_0"] = file.array([[joint, 0, 0, 0]] * 4, np.uint8)
    assert agreement(load_model(file.save())) > 0.99


@pytest.mark.parametrize("attributes", [{}, {"NORMAL": FACING}])
def test_normals_follow_a_morph_target_that_brings_none(attributes):
    file = Gltf()
    file.square(**attributes)["targets"] = [{"POSITION": file.array(SQUARE[:, ::-1] * (0, 0, 1))}]
    animate(file, 0, "weights", [0, 1])
    model = load_model(file.save())
    assert min(agreement(model, seconds) for seconds in (0, 0.5, 0.99)) > 0.995


def test_a_node_is_animated_through_a_pointer():
    (file := Gltf()).square()
    animate(file, 0, "translation", [[0, 0, 0], [4, 0, 0]])
    pointer = {"KHR_animation_pointer": {"pointer": "/nodes/0/translation"}}
    file["animations"][0]["channels"][0]["target"] = {"path": "pointer", "extensions": pointer}
    assert read_gltf(file.save(), None, still=False).shape(0.5).positions[:, 0].max() == 3


def test_meshopt_and_ktx2_are_named_even_if_they_are_not_declared(capfd, monkeypatch):
    def textured():
        file = Gltf()
        file.square({"pbrMetallicRoughness": {"baseColorTexture": file.texture([[(255, 0, 0)]])}})
        return file

    def failure(file):
        return refusal(capfd, "demo", "--headless", "--model", file.save())

    file = textured()
    file["bufferViews"][0]["extensions"] = {"EXT_meshopt_compression": {}}
    file["textures"][0]["extensions"] = {"KHR_texture_basisu": {"source": 9}}
    assert load_model(file.save()).parts[0].material.maps  # It has both uncompressed too.
    del file["textures"][0]["source"]
    assert "ktxdecompress" in failure(file)
    monkeypatch.setitem(sys.modules, "meshoptimizer", None)
    assert "pip install --pre meshoptimizer" in refusal(capfd, "demo", "--headless", "--model", PACKED_FOX)
    file = textured()
    file["images"][0]["uri"] = uri(b"\xabKTX 20\xbb\r\n\x1a\n")
    assert "KTX2" in failure(file)


def test_a_model_that_is_compressed_with_meshopt_moves_as_its_original_does():
    pytest.importorskip("meshoptimizer")
    packed, original = (load_model(each, "Run") for each in (PACKED_FOX, ROOT / "assets/fox.glb"))
    assert len(packed.triangles()) == len(original.triangles())
    for seconds in (0, 0.4):
        assert KDTree(original.shape(seconds).positions).query(packed.shape(seconds).positions)[0].max() < 0.02


def test_glass_takes_its_thickness_from_its_instances_too():
    file = Gltf()
    glass = {"KHR_materials_transmission": {"transmissionFactor": 1}, "KHR_materials_volume": {"thicknessFactor": 100}}
    file.square({"pbrMetallicRoughness": {"metallicFactor": 0}, "extensions": glass})
    instancing = {"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": file.array([(0.01, 0.01, 0.01)])}}}
    file["nodes"][0] |= {"scale": [2, 2, 2], "extensions": instancing}
    assert load_model(file.save()).parts[0].material.glass.thickness == pytest.approx(2)


def test_animations_of_different_objects_play_together_and_those_of_one_do_not():
    file = Gltf(nodes=[{"mesh": 0}, {"mesh": 0}])
    file.square()
    for node, rise in ((0, 1), (1, 2), (0, 7)):
        keys = {"input": file.array([0, 1]), "output": file.array([(0, 0, 0), (0, 2 * rise, 0)])}
        channel = {"sampler": 0, "target": {"node": node, "path": "translation"}}
        file.add("animations", {"samplers": [keys], "channels": [channel]})
    for name, rises in ((None, [1, 2]), ("2", [7, 0])):
        positions = read_gltf(file.save(), name, still=False).shape(0.5).positions
        np.testing.assert_allclose(positions[:, 2].reshape(2, -1).min(axis=1), rises)
