"""A simplified model keeps its shape, its textures and its movement."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from gltf_files import Gltf
from hypothesis import example, given, settings
from hypothesis import strategies as st
from media_files import run
from PIL import Image
from surface_error import distances, worst_rms

from arcolor.ar.stage.material import Map, Material
from arcolor.ar.stage.mesh import Model, Part, Shape, face_normals
from arcolor.ar.stage.models import load_model
from arcolor.ar.stage.models.simplification import STEPS, connectivity, default_budget, simplified
from arcolor.ar.stage.objects import fox
from arcolor.arrays import unit
from arcolor.compositor.methods import METHODS
from arcolor.demo.pipeline import Choices, Pipeline
from arcolor.demo.settings import Settings

pytestmark = pytest.mark.usefixtures("elsewhere")


def still(positions, triangles, normals=None, uv=None, material=None):
    normals = np.tile([0.0, 0, 1], (len(positions), 1)) if normals is None else normals
    return Part.plain(Shape(positions, normals), triangles, material or Material(), uv)


def grid(columns, rows):
    """Of the unit square in z = 0."""
    x, y = np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1))
    index = np.arange(x.size).reshape(x.shape)
    a, b, c, d = index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]
    return np.dstack([x, y, 0 * x]).reshape(-1, 3), np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def animated_sheet(columns, rows, path, node, keys, **fields):
    positions, triangles = grid(columns, rows)
    file = Gltf(**fields)
    primitive = file.square(POSITION=positions, NORMAL=[[0, 0, 1]] * len(positions), TEXCOORD_0=positions[:, :2])
    primitive |= {"mode": 4, "indices": file.array(triangles.ravel(), np.uint32)}
    sampler = {"input": file.array(np.linspace(0, 1, len(keys))), "output": file.array(keys)}
    file.add(
        "animations", {"samplers": [sampler], "channels": [{"sampler": 0, "target": {"node": node, "path": path}}]}
    )
    return file, primitive, positions


@pytest.fixture
def hinge():
    """A flat sheet, whose right half folds up."""
    nodes = [{"mesh": 0, "skin": 0}, {}, {"translation": [0.5, 0, 0]}]
    keys = [[0, 0, 0, 1], [0, 0.6, 0, 0.8], [0, 0, 0, 1]]
    file, primitive, positions = animated_sheet(60, 20, "rotation", 2, keys, nodes=nodes)
    binds = np.array([np.eye(4)] * 2)
    binds[1, 3, 0] = -0.5
    file["skins"] = [{"joints": [1, 2], "inverseBindMatrices": file.array(binds)}]
    right = (0.5 + 5 * (positions[:, 0] - 0.5)).clip(0, 1)
    primitive["attributes"]["WEIGHTS_0"] = file.array(np.column_stack([1 - right, right, 0 * right, 0 * right]))
    primitive["attributes"]["JOINTS_0"] = file.array([[0, 1, 0, 0]] * len(right), np.uint8)
    return file.save()


def ripples():
    """Each corner of a sheet ripples in turn."""
    file, primitive, positions = animated_sheet(56, 56, "weights", 0, np.eye(4)[[0, 1, 2, 3, 0]])
    primitive["targets"] = []
    for centre in ((0.25, 0.25), (0.75, 0.25), (0.75, 0.75), (0.25, 0.75)):
        radii = np.linalg.norm(positions[:, :2] - centre, axis=1)
        heights = 0.015 * np.cos(35 * radii) * np.exp(-((radii / 0.17) ** 4))
        primitive["targets"].append({"POSITION": file.array(np.outer(heights, (0, 0, 1)))})
    return load_model(file.save())


@settings(max_examples=6)
@example(seed=143516, budget=258)  # Decimation turns a triangle far, and fitting would turn it further.
@given(st.integers(0, 2**32 - 1), st.integers(80, 600))
def test_a_closed_surface_stays_closed_and_no_triangle_flips(seed, budget):
    ball, random = trimesh.creation.icosphere(3), np.random.default_rng(seed)
    radii = 1 + 0.1 * np.sin(ball.vertices @ random.normal(0, 2, (3, 2))).sum(axis=1, keepdims=True)
    whole = trimesh.Trimesh(radii * ball.vertices, ball.faces)
    (part,) = simplified(Model([still(whole.vertices, whole.faces, whole.vertex_normals)]), budget).parts
    mesh = trimesh.Trimesh(part.positions, part.triangles)
    assert budget - 2 <= len(part.triangles) <= budget
    assert mesh.is_watertight
    assert mesh.euler_number == 2
    assert ((mesh.face_normals * mesh.triangles_center).sum(axis=1) > 0).all()
    assert mesh.volume == pytest.approx(whole.volume, rel=0.03)  # With its vertices on the surface, it would shrink.


def test_borders_seams_and_materials_stay_where_they_are():
    positions, triangles = grid(24, 24)
    texture, parts = Material(maps={"colour": Map(np.zeros((1, 1, 4), np.uint8))}), []
    for left, material in enumerate((texture, Material())):
        # Two charts of one texture, whose seam is at y = 1.
        both = np.vstack([positions, positions + np.array([0, 1, 0])]) + np.array([left, 0, 0])
        uv = np.vstack([positions[:, :2], 5 - positions[:, :2]])
        parts.append(still(both, np.vstack([triangles, triangles + len(positions)]), uv=uv, material=material))
    textured, plain = simplified(Model(parts), 40).parts
    assert textured.material is texture
    for left, part in enumerate((textured, plain)):
        assert face_normals(part.positions, part.triangles)[:, 2].sum() / 2 == pytest.approx(2)
        np.testing.assert_allclose(
            [part.positions.min(axis=0), part.positions.max(axis=0)], [[left, 0, 0], [left + 1, 2, 0]], atol=1e-6
        )
    corners = textured.positions[textured.triangles][..., :2]
    is_upper = corners.mean(axis=1, keepdims=True)[..., 1:] > 1
    np.testing.assert_allclose(
        textured.uvs[textured.triangles][..., :2], np.where(is_upper, (5, 6) - corners, corners), atol=1e-6
    )


def test_a_painted_spot_on_a_flat_face_stays():
    part = still(*grid(40, 40))
    is_spot = np.linalg.norm(part.positions - (0.3, 0.6, 0), axis=1, keepdims=True) < 0.15
    (made,) = simplified(Model([replace(part, colours=np.where(is_spot, (1.0, 0, 0, 1), 1))]), 200).parts
    areas = face_normals(made.positions, made.triangles)[:, 2] / 2
    assert areas @ (1 - made.colours[made.triangles, 1].mean(axis=1)) == pytest.approx(np.pi * 0.15**2, rel=0.1)


def test_loose_pieces_and_flat_shading_do_not_hold_it_above_its_budget():
    ball = trimesh.creation.icosphere(3)
    faceted = still(
        ball.triangles.reshape(-1, 3), np.arange(ball.faces.size).reshape(-1, 3), ball.face_normals.repeat(3, 0)
    )
    specks = np.random.default_rng(0).normal(size=(300, 1, 3)) + 0.01 * np.eye(3)
    model = simplified(Model([faceted, still(specks.reshape(-1, 3), np.arange(900).reshape(-1, 3))]), 200)
    assert len(model.triangles()) <= 200
    assert trimesh.Trimesh(model.parts[0].positions, model.parts[0].triangles).volume == pytest.approx(
        ball.volume, rel=0.02
    )


def test_copies_of_one_triangle_are_not_contracted_to_nothing():
    assert len(simplified(Model([still(np.eye(3), np.tile([0, 1, 2], (9, 1)))]), 4).triangles()) == 9


def test_a_joint_that_is_flat_at_rest_keeps_its_triangles(hinge):
    whole, steps = load_model(hinge), []
    made = simplified(whole, 120, lambda: steps.append(1))
    assert len(steps) == STEPS
    assert distances(whole, made, 0.47, 500).max() < 0.004
    assert (np.abs(made.parts[0].uvs[:, 0] - 0.5) < 0.15).mean() > 0.5
    for seconds in (0, 0.3, 0.47):
        shape, triangles = made.shape(seconds), made.triangles()
        assert (unit(face_normals(shape.positions, triangles)) * shape.normals[triangles[:, 0]]).sum(axis=1).min() > 0.5


def test_a_morph_takes_its_triangles_along_and_does_not_pop(ctx, monkeypatch):
    whole = ripples()
    dynamic = simplified(whole, 1000)
    monkeypatch.setattr(connectivity, "is_improvement", lambda *_: False)
    fixed = simplified(whole, 1000)
    assert (dynamic.span_count, fixed.span_count) == (8, 1)
    assert max(len(dynamic.triangles(span)) for span in range(8)) <= 1000
    assert worst_rms(whole, dynamic, [0.02, 0.4], 1500) < 0.8 * worst_rms(whole, fixed, [0.02, 0.4], 1500)

    subjects, plate = {"dynamic": dynamic, "whole": whole}, np.full((240, 360, 3), 170, np.uint8)
    pipeline = Pipeline(ctx, (360, 240), Choices(METHODS, subjects=subjects))

    def picture(subject, seconds):
        pipeline.process(plate, seconds, Settings("none", grain=False, subject=subject))
        return pipeline.picture().astype(int)

    assert np.quantile(np.abs(picture("dynamic", 0.5001) - picture("dynamic", 0.4999)), 0.999) <= 6
    assert np.quantile(np.abs(picture("dynamic", 0.7) - picture("whole", 0.7)), 0.99) <= 6


def test_an_ordinary_model_is_untouched():
    model = fox()
    assert simplified(model, default_budget(model)) is model


def test_the_budget_on_the_command_line(capfd, hinge):
    Image.new("RGB", (64, 48), "grey").save("plate.png")
    command = "demo", "--headless", "--source", "plate.png", "--frames", 1, "--model", hinge, "-o", "out.png"
    run(*command, "--triangles", 100)
    assert "simplified the model from 2,400 triangles to " in capfd.readouterr().err
    trimesh.creation.torus(2, 1, 12, 8).export("a.stl")  # No ring has only four triangles.
    run(*command, "--model", "a.stl", "--triangles", 4)
    assert "since fewer would fold it over" in capfd.readouterr().err
    run(*command, "--triangles", "all")
    assert "simplified" not in capfd.readouterr().err
