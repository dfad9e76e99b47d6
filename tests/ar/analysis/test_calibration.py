"""Calibration files, as programs write them and as editors save them again."""

import json
from pathlib import Path

import cv2
import numpy as np
import pytest
from footage import BENT, SIZE
from media_files import refusal
from PIL import Image

from arcolor.ar.calibration import Calibration

MATRIX = "!!opencv-matrix\n   rows: {}\n   cols: {}\n   dt: d\n   data: {}\n"
K, D = [900.0, 0.0, 500.5, 0.0, 900.0, 340.5, 0.0, 0.0, 1.0], BENT.distortion[:5].tolist()
OPENCV = MATRIX.format(3, 3, K)
SIDES = "image_width: 960\nimage_height: 720\n"
CALIBRATIONS = {
    "snake": f"%YAML:1.0\n{SIDES}camera_matrix: {OPENCV}distortion_coefficients: {MATRIX.format(5, 1, D)}",
    "camel": f"%YAML:1.0\n---\n{SIDES}cameraMatrix: {OPENCV}distCoeffs: {MATRIX.format(1, 5, D)}",
    "ros": f"{SIDES}camera_matrix:\n  rows: 3\n  cols: 3\n  data: {K}\ndistortion_coefficients:\n  data: {D}\n",
    "quoted": f'image_width: "960"\nimage_height:\N{NO-BREAK SPACE}720\nK: {K}\nD: {D}\n',
    "tutorial": f"{SIDES}camera_matrix: {K}\ndist: [{D}]\n",
    "json": json.dumps({"mtx": np.reshape(K, (3, 3)).tolist(), "dist": [D], "image_size": [960, 720]}, indent="\t"),
    "boofcv": (
        "# Größe\npinhole:\n  fx: 900\n  fy: 900\n  cx: 500.5\n  cy: 340.5\n  width: 960\n  height: 720\n"
        "model: pinhole_radial_tangential\n"
        "radial_tangential:\n  radial:\n  - -0.35\n  - 0.15\n  t1: 2.0E-3\n  t2: -1e-3\n"
    ),
    "lists": f"{SIDES}camera_matrix:\n- {K[:3]}\n- {K[3:6]}\n- {K[6:]}\ndist_coeff:\n- {D}\n",
}


@pytest.mark.parametrize("spelling", CALIBRATIONS)
@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\r"), ("cp1252", "\r\n")],
)
def test_calibrations_are_read_and_scaled(tmp_path, spelling, encoding, newline):
    (path := tmp_path / "léns.yml").write_text(CALIBRATIONS[spelling], encoding, newline=newline)
    lens = Calibration.read(path).lens(SIZE)
    np.testing.assert_allclose(lens.matrix, BENT.matrix)
    np.testing.assert_allclose(lens.distortion, BENT.distortion)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SIDES + "just: [words\n\nmore: 1", "mistake on line 3"),
        ('{\n"K": [1, 2],\n"D" [3]\n}', "mistake on line 3"),
        (f"K: {K}\nD: [0.1, zero, 0, 0]", "d is not a list of numbers"),
        (f"{SIDES}K: {K}\ndistortion_vector: {D}", "distortionvector, which is not understood"),
        (f"K: {K}", "does not suit the camera's 480x360"),
        (SIDES, "has no 3x3 camera_matrix"),
        (CALIBRATIONS["ros"] + "distortion_model: equidistant\n", "fisheye"),
        (CALIBRATIONS["snake"].replace("720", "540"), "is for 960x540, but the camera's 480x360 is another shape"),
    ],
    ids=["yaml", "json", "word", "unknown", "no size", "empty", "fisheye", "shape"],
)
def test_a_bad_calibration(elsewhere, capfd, text, message):
    Path("lens.yml").write_text(text)
    Image.new("RGB", SIZE).save("desk.png")
    assert message in refusal(capfd, "demo", "--headless", "--source", "desk.png", "--calibration", "lens.yml")


@pytest.mark.parametrize("name", ["a.yml", "a.xml", "a.json", "a.npz", "b.npz", "a.npy"])
def test_what_opencv_and_numpy_write(tmp_path, name):
    path, matrix, distortion = tmp_path / name, BENT.matrix, BENT.distortion[None, :5]
    if name == "a.npy":
        np.save(path, matrix)
    elif name == "a.npz":
        np.savez(path, mtx=matrix, dist=distortion, rvecs=np.array([None, 1]))
    elif name == "b.npz":
        np.savez(path, matrix, distortion)
    else:
        file = cv2.FileStorage(path.name, cv2.FILE_STORAGE_WRITE | cv2.FILE_STORAGE_MEMORY)
        file.write("camera_matrix", matrix)
        file.write("dist", distortion)
        path.write_text(file.releaseAndGetString(), "utf-8")
    lens = Calibration.read(path).lens(SIZE)
    np.testing.assert_allclose(lens.matrix, matrix)
    np.testing.assert_allclose(lens.distortion, BENT.distortion * (name != "a.npy"))


def test_a_pickle_is_not_loaded(elsewhere, capfd):
    np.save("lens.npy", {"mtx": BENT.matrix})
    assert "pickled" in refusal(capfd, "demo", "--headless", "--calibration", "lens.npy")


@pytest.mark.parametrize(("more", "is_doubted"), [("]", True), (", [0]]", False), ('], "model": "radtan"', False)])
def test_four_coefficients_of_no_named_model_may_be_a_fisheyes(tmp_path, more, is_doubted):
    text = '{"K": [[260, 0, 320], [0, 260, 240], [0, 0, 1]], "D": [[0.1], [0.02], [-0.03], [0.006]' + more + "}"
    (tmp_path / "lens.json").write_text(text)
    assert ("fisheye" in str(Calibration.read(tmp_path / "lens.json").doubt)) == is_doubted
