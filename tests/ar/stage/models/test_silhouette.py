"""A coarse mesh that is clipped to the original's silhouette, against the original itself."""

from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st
from media_files import run
from silhouette import errors, filmed

from arcolor import ar
from arcolor.ar.estimate import Spot
from arcolor.ar.lens import Lens, Pose
from arcolor.ar.stage.material import Material
from arcolor.ar.stage.mesh import Model, Part, Shape, face_normals, smooth_normals, stood_up
from arcolor.ar.stage.models.lighter import lighter
from arcolor.ar.stage.models.simplification.detail import silhouette_of
from arcolor.resources import ASSETS

LENS = Lens.guess((240, 180))


def rock(levels=5, *, is_open=False, two_sided=False):
    sphere = trimesh.creation.icosphere(levels)
    x, y, z = sphere.vertices.T
    positions = sphere.vertices * (1 + 0.1 * np.sin(4 * x + y) * np.cos(3 * z) + 0.02 * np.sin(11 * y))[:, None]
    normals, triangles = smooth_normals(positions, sphere.faces), np.asarray(sphere.faces)
    triangles = triangles[(z + y < 0.6)[triangles].all(axis=1)] if is_open else triangles
    part = Part.plain(Shape(positions, normals), triangles, Material(two_sided=two_sided))
    return replace(part, colours=np.insert(0.5 + 0.3 * np.sin(5 * positions), 3, 1, axis=1))


def beside(part):
    return replace(part, positions=0.5 * part.positions + (1.2, 0.3, 0))


@cache
def searched():
    model = Model([rock(4), beside(rock(3, is_open=True, two_sided=True))])
    return model, silhouette_of(model)


@given(st.integers(0, 2**32 - 1), st.floats(0.1, 30))
def test_the_search_finds_the_edges_that_testing_every_face_does(seed, distance):
    (model, silhouette), eye = searched(), distance * np.random.default_rng(seed).normal(size=3)
    expected, found = Counter(), Counter()

    def add(counts, start, end, count):
        start, end = (tuple(np.float32(each).tolist()) for each in (start, end))
        counts[min(start, end), max(start, end)] += count if start < end else -count

    for part in model.parts:
        corners = part.positions[part.triangles]
        is_front = (face_normals(part.positions, part.triangles) * (eye - corners[:, 0])).sum(axis=1) > 0
        weights, sides = (
            np.where(is_front, 1, -int(part.material.two_sided)),
            trimesh.geometry.faces_to_edges(part.triangles),
        )
        edges, which = np.unique(np.sort(sides), axis=0, return_inverse=True)
        sums = np.bincount(which.ravel(), weights.repeat(3) * np.sign(sides[:, 1] - sides[:, 0]))
        for edge, count in zip(edges[sums != 0], sums[sums != 0], strict=True):
            add(expected, *part.positions[edge], count)
    for edge, count in zip(*silhouette.edges(eye), strict=True):
        add(found, *silhouette.positions[edge], count)
    assert found == expected


def test_most_clusters_are_ruled_out():
    assert silhouette_of(Model([rock(6)])).undecided(np.array([0, -6.0, 2])).mean() < 0.2


@pytest.mark.parametrize(
    "parts",
    [lambda: [rock()], lambda: [rock(is_open=True, two_sided=True), beside(rock(4, is_open=True))]],
    ids=["closed", "open and in two parts"],
)
def test_the_outline_is_the_originals_and_the_shading_is_nearer(parts):
    whole = stood_up(Model(parts()))
    models = [whole, lighter(whole, 300), lighter(whole, 300, clipped=True)]
    _, (plain_outline, plain_shading), (outline, shading) = errors(*filmed(models, LENS, 3)[:2])
    assert outline < 1 < 20 < plain_outline
    assert shading < 0.5 * plain_shading


def test_a_camera_that_touches_the_model_sees_the_coarse_mesh_unclipped():
    clipped = lighter(stood_up(Model([rock(3)])), 300, clipped=True)
    pose = Pose.facing(np.array([0, -1.0, 0]), np.array([0.9, 0.8, 0.7]))
    plate, pictures = np.zeros((180, 240, 3), np.uint8), []
    for model in (clipped, replace(clipped, silhouette=None)):
        with ar.Stage(model, method="none") as stage:
            pictures.append(stage.composite(plate, ar.Estimate(LENS, Spot(pose))))
    assert pictures[0].any(axis=2).mean() > 0.1
    np.testing.assert_array_equal(*pictures)


@pytest.mark.usefixtures("elsewhere")
def test_the_flag_says_what_it_did(capsys):
    flags = (
        "demo",
        "--headless",
        "--frames",
        1,
        "--source",
        ASSETS / "photos/coffee.png",
        "-o",
        "out.png",
        "--silhouette",
        "--triangles",
        400,
    )
    run(*flags)
    assert "with the original's outline and normals" in capsys.readouterr().err
    run(*flags, "--object", "fox")
    assert "does not apply to this model, since it is animated" in capsys.readouterr().err
