"""OBJ and MTL files, as modelling tools write them."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from media_files import refusal, run
from PIL import Image
from scipy.spatial.transform import Rotation

from arcolor.ar.stage.mesh import face_normals
from arcolor.ar.stage.models import load_model
from arcolor.ar.stage.models.obj import read_obj
from arcolor.ar.stage.models.polygons import triangulated

pytestmark = pytest.mark.usefixtures("elsewhere")
VERTICES = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"
RED, BLUE = (255, 0, 0), (0, 0, 255)


def picture(name, texels=((RED,),)):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(np.array(texels, np.uint8)).save(name)
    return Path(name)


def square(statements, library="thing.mtl", name="skin", encoding="utf-8"):
    Path("model").mkdir(exist_ok=True)
    Path("model/thing.mtl").write_text(f"newmtl {name}\n\t{statements}\n", encoding)
    text = f"mtllib {library}\n{VERTICES}usemtl {name}\nf 1/1 2/2 3/3 4/4\n"
    Path("model/thing.obj").write_text(text, encoding)
    return Path("model/thing.obj")


def albedo(path):
    model = read_obj(path)
    assert not model.warnings
    (part,) = model.parts
    return part.material.albedo(part.colours, part.uvs).tolist()


@pytest.mark.parametrize(
    ("statement", "file"),
    [
        (r".\maps\red.png", "model/maps/red.png"),
        (r"..\Textures\\RED.PNG", "textures/red.png"),
        ("-bm 0.5 -s 1 1 -blendu off -mm 0 1 -o 0 red one.png", "model/red one.png"),
        ("-s 1 1 1 2 #1.tga", "model/2 #1.tga"),
        ('"red.png" # the skin', "model/red.png"),
        (r"C:\Users\someone\Desktop\red.png", "model/textures/red.png"),
        ("https://example.invalid/red.png", "model/red.png"),
        ("moved/red.png", "model/red.png"),
        ("e\u0301corce.png", "model/écorce.png"),
    ],
)
def test_a_texture_is_found(statement, file):
    picture(file)
    assert albedo(square(f"Kd 0 0 0\nmap_Kd {statement}")) == [[1, 0, 0, 1]] * 4


def test_of_two_files_of_a_name_the_one_in_the_named_folder_is_meant():
    picture("model/a/skin.png", [[BLUE]])
    picture("model/b/skin.png")
    assert albedo(square(r"map_Kd D:\work\b\skin.png")) == [[1, 0, 0, 1]] * 4


def test_an_absolute_path_is_never_opened():
    model = read_obj(square(f"map_Kd {picture('elsewhere/red.png').resolve()}"))
    assert not model.parts[0].material.maps
    assert "red.png, which is missing" in model.warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "cp1252", "utf-16", "utf-16-be"])
def test_encodings(encoding):
    picture("model/écorce.png")
    assert albedo(square("map_Kd écorce.png", "THING.MTL", "matériau", encoding)) == [[1, 0, 0, 1]] * 4


def test_a_textures_scale_offset_and_alpha():
    picture("model/four.png", [[RED, BLUE], [BLUE, BLUE]])
    picture("model/holes.png", [[0]])
    assert albedo(square("map_Kd -clamp on -s 0.3 0.3 -o 0.1 0.6 four.png")) == [[1, 0, 0, 1]] * 4
    assert albedo(square("map_Kd -clamp on -s 0.3 0.3 four.png\nmap_d holes.png")) == [[0, 0, 1, 0]] * 4
    assert albedo(square("Kd 0.25\nd 0.5")) == [[0.25, 0.25, 0.25, 0.5]] * 4


@pytest.mark.parametrize(
    ("statements", "library", "words"),
    [
        ("map_Kd gone.png", "thing.mtl", "gone.png, which is missing"),
        ("Kd 1 0 0", "thing.mtl other one.mtl", "other one.mtl, which is missing"),
        ("map_Kd thing.mtl", "thing.mtl", "thing.mtl, which is damaged"),
    ],
)
def test_what_cannot_be_read_is_named(capfd, statements, library, words):
    plate = picture("plate.png", np.full((48, 64, 3), 170))
    run("demo", "--headless", "--source", plate, "--frames", 1, "--model", square(statements, library), "-o", "a.png")
    assert words in capfd.readouterr().err


def test_faces_in_every_notation():
    faces = "vn 0 0 1\nf 1 2 \\\n 3 # a comment\nf -4/-4 -2/-2 -1/-1\nv 5 5 0\nf\t-1//1 3//1 2//1\nl 1 2\nf 1 2\n"
    Path("a.obj").write_text(VERTICES + faces)
    model = read_obj(Path("a.obj"))
    corners = model.shape().positions[model.triangles()][..., ::2]
    assert corners.tolist() == [[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]], [[5, 5], [1, 1], [1, 0]]]


@pytest.mark.parametrize("line", ["f 1 2 9", "f 1 2 -9", "f 0 1 2", "f 1/1 2/2 3/9", "f a b c", "v 1 2\nf 1 2 3"])
def test_a_damaged_file_is_refused(capfd, line):
    Path("a.obj").write_text(VERTICES + line)
    assert "a.obj is damaged" in refusal(capfd, "demo", "--headless", "--model", "a.obj")


@given(st.integers(0, 2**32 - 1), st.integers(4, 12))
def test_a_polygon_is_covered_once_and_keeps_its_winding(seed, size):
    random = np.random.default_rng(seed)
    angles = (np.arange(size) + random.uniform(0, 0.9, size)) * 2 * np.pi / size
    x, y = random.uniform(0.1, 1, size) * np.array([np.cos(angles), np.sin(angles)])
    turn = Rotation.random(None, random)
    points = turn.apply(np.column_stack([x, y, np.zeros(size)]))
    areas = face_normals(points, triangulated(points, np.array([size]))[0]) @ turn.apply([0, 0, 1])
    assert areas.min() >= -1e-12
    assert areas.sum() == pytest.approx(x @ np.roll(y, -1) - y @ np.roll(x, -1))  # The shoelace formula.


@pytest.mark.parametrize("is_binary", [False, True])
def test_a_concave_face_in_a_ply_file(is_binary):
    dart = [(0, 0, 0), (2, 1, 0), (4, 0, 0), (2, 3, 0)]
    header = (
        f"ply\nformat {'binary_little_endian' if is_binary else 'ascii'} 1.0\nelement vertex 4\n"
        + "".join(f"property float {axis}\n" for axis in "xyz")
        + "element face 1\nproperty list uchar uchar vertex_indices\n"
        + "".join(f"property uchar {channel}\n" for channel in ("red", "green", "blue"))
        + "end_header\n"
    )
    face = [4, 0, 1, 2, 3, *RED]
    text = "".join(" ".join(map(str, row)) + "\n" for row in (*dart, face)).encode()
    Path("a.ply").write_bytes(header.encode() + (np.float32(dart).tobytes() + bytes(face) if is_binary else text))
    (part,) = load_model(Path("a.ply")).parts
    assert (face_normals(part.positions, part.triangles)[:, 1] < 0).all()
    assert (part.colours == (1, 0, 0, 1)).all()
