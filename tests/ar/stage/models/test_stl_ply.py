"""STL and PLY files, as CAD programs and scanners write them."""

from pathlib import Path

import numpy as np
import pytest

from arcolor.ar.stage.models import load_model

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
