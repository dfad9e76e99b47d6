"""STL and PLY files, as CAD programs and scanners write them."""

import struct
from pathlib import Path

import numpy as np
import pytest
import trimesh
from PIL import Image

from arcolor.ar.stage.mesh import triangle_areas
from arcolor.ar.stage.models import TO_Z_UP, load_model
from arcolor.errors import MediaError
from arcolor.media.stills.exr import write_exr

pytestmark = pytest.mark.usefixtures("elsewhere")
CORNERS, FACES = [(0, 0, 0), (1, 0, 0), (0, 2, 0), (0, 0, 3)], [(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)]
NAMES = ["Pièce1", "dome vertex connector", "facet normal of a solid", "finite element face 2", "end_header"]


def stl(name):
    facets = ("".join("vertex {} {} {}\n".format(*CORNERS[each]) for each in face) for face in FACES)
    body = "".join(f"facet normal 0 0 0\nouter loop\n{each}endloop\nendfacet\n" for each in facets)
    return f"solid {name}\n{body}endsolid {name}\n"


def ply_header(comment, kind="ascii", prefix="diffuse_"):
    lines = ["ply", f"format {kind} 1.0", f"comment {comment}", "element vertex 4"]
    lines += [f"property float {axis}" for axis in "xyz"] + [
        f"property uchar {prefix}{each}" for each in ("red", "green", "blue")
    ]
    return "\n".join([*lines, "element face 4", "property list uchar int vertex_indices", "end_header", ""])


def ply(comment, **options):
    rows = ["{} {} {} 255 0 0\n".format(*each) for each in CORNERS] + ["3 {} {} {}\n".format(*each) for each in FACES]
    return ply_header(comment, **options) + "".join(rows)


def assert_same(name, data, plain):
    Path(name).write_bytes(data)
    Path(f"plain-{name}").write_text(plain)
    (found,), (wanted,) = (load_model(Path(each)).parts for each in (name, f"plain-{name}"))
    assert len(wanted.triangles) == 4
    for column in ("positions", "triangles", "colours"):
        np.testing.assert_allclose(getattr(found, column), getattr(wanted, column), atol=1e-6)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("encoding", "end"), [("cp1252", "\r\n"), ("utf-8-sig", "\n"), ("utf-8", "\r"), ("utf-16", "\r\n")]
)
def test_text_in_any_encoding_with_any_name(name, encoding, end):
    assert_same("a.stl", stl(name).replace("\n", end).encode(encoding), stl("part"))
    assert_same("a.ply", ply(name).replace("\n", end).encode(encoding), ply("scan", prefix=""))


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_binary_ply_with_such_a_header(end):
    body = b"".join(np.array(each, "<f4").tobytes() + b"\xff\0\0" for each in CORNERS)
    body += b"".join(b"\3" + np.array(each, "<i4").tobytes() for each in FACES)
    header = ply_header("Créé par Müller", "binary_little_endian").replace("\n", end)
    assert_same("a.ply", header.encode("cp1252") + body, ply("scan", prefix=""))


def written(vertices, faces, of_vertices="", of_faces="", comments=(), form="ascii"):
    """Properties are as "uchar red,uchar green". A face is a list of corners, followed by its other properties."""
    properties = {
        "vertex": f"float x,float y,float z,{of_vertices}",
        "face": f"list uchar int vertex_indices,{of_faces}",
    }
    lines, body = ["ply", f"format {form} 1.0", *(f"comment {each}" for each in comments)], b""
    for (name, listed), rows in zip(properties.items(), (vertices, faces), strict=True):
        kinds = [each.split() for each in listed.split(",") if each]
        lines += [f"element {name} {len(rows)}", *(f"property {' '.join(each)}" for each in kinds)]
        for row in rows:
            for kind, value in zip(kinds, row, strict=True):
                typed = (
                    [(kind[1], len(value)), *((kind[2], each) for each in value)]
                    if kind[0] == "list"
                    else [(kind[0], value)]
                )
                for word, number in typed:
                    code = "<>"["big" in form] + {"uchar": "B", "ushort": "H", "int": "i", "float": "f"}[word]
                    body += f"{number} ".encode() if form == "ascii" else struct.pack(code, number)
    Path("a.ply").write_bytes("\n".join([*lines, "end_header\n"]).encode() + body)
    return Path("a.ply")


HOUSE = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (1, 4, 0)]
FORMS = "ascii", "binary_little_endian", "binary_big_endian"


@pytest.mark.parametrize("form", FORMS)
def test_mixed_polygons_keep_their_colours_and_a_file_that_is_cut_says_so(form):
    faces = [([0, 1, 2, 3], 255, 0, 0), ([3, 2, 4], 0, 255, 0)]
    file = written(HOUSE, faces, of_faces="uchar red,uchar green,uchar blue", form=form)
    (part,) = load_model(file).parts
    red, green, _ = triangle_areas(part.positions, part.triangles) @ part.colours[part.triangles[:, 0], :3]
    assert red / green == pytest.approx(2)
    file.write_bytes(file.read_bytes()[:-3])
    with pytest.raises(MediaError, match="cut short"):
        load_model(file)


@pytest.mark.parametrize(("kind", "top"), [("uchar", 255), ("float", 255), ("float", 1), ("ushort", 65535)])
@pytest.mark.parametrize("names", ["red green blue", "r g b"])
def test_colours_of_any_type_and_range(kind, top, names):
    orange = [each * top / 255 if top == 1 else each * top // 255 for each in (255, 188, 0)]
    file = written(
        [(*each, *orange) for each in HOUSE], [([0, 1, 2],)], ",".join(f"{kind} {each}" for each in names.split())
    )
    np.testing.assert_allclose(load_model(file).parts[0].colours[0], (1, 0.5, 0, 1), atol=0.01)


def test_each_face_takes_its_own_texture_in_any_format():
    Image.new("RGB", (4, 4), (255, 0, 0)).save("a.png")
    write_exr(Path("b.exr"), np.full((4, 4, 3), (0, 0.5, 0)))
    faces = [([0, 1, 2], [0, 0, 1, 0, 1, 1], 0), ([0, 2, 3], [0, 0, 1, 1, 0, 1], 1)]
    file = written(
        HOUSE, faces, "", "list uchar float texcoord,int texnumber", ["TextureFile a.png", "TextureFile b.exr"]
    )
    found = [part.material.albedo(part.colours, part.uvs)[0, :3] for part in load_model(file).parts]
    np.testing.assert_allclose(found, [(1, 0, 0), (0, 0.5, 0)], atol=0.01)


@pytest.mark.parametrize("up", ["x", "y", "z", "-x", "-y", "-z", "Blender's"])
def test_the_axis_that_is_up(up):
    axis = "xyz".index("z" if up == "Blender's" else up[-1])
    spike = np.roll([(-1, -1, 0), (1, -1, 0), (0, 1, 0), (0, 0, 9)], axis + 1, axis=1) * (-1 if "-" in up else 1)
    comments = ["Created in Blender version 4.2.0"] * (up == "Blender's")
    file = written(spike.tolist(), [(each,) for each in FACES], comments=comments)
    trimesh.Trimesh(spike, FACES).export("a.glb")
    for model in [load_model(file)] if comments else [load_model(each, up=up) for each in (file, Path("a.glb"))]:
        heights = np.unique(model.shape().positions.round(4), axis=0)[:, 2]
        np.testing.assert_allclose(np.sort(heights), (0, 0, 0, 2.67), atol=0.01)


def test_no_turn_to_z_up_is_a_mirror():
    assert [round(np.linalg.det(each)) for each in TO_Z_UP.values()] == [1] * 6


def test_splats_and_points_are_named():
    for more, word in (("float f_dc_0", "Gaussian splats"), ("float quality", "only points")):
        with pytest.raises(MediaError, match=word):
            load_model(written([(*each, 0) for each in HOUSE], [], more))
