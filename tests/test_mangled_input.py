"""Our own parsers give a result or an ArcolorError, whatever they are given, and within their limits."""

import contextlib
import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import trimesh
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from arcolor import ArcolorError
from arcolor.ar.calibration import Calibration
from arcolor.ar.stage.models import load_model
from arcolor.media.stills.sequences import Pattern
from arcolor.media.truncation import check_whole
from arcolor.media.video import matroska
from arcolor.resources import ASSETS

pytestmark = pytest.mark.usefixtures("elsewhere")
many = settings(max_examples=120, suppress_health_check=[HealthCheck.function_scoped_fixture])
ODD_VALUES = st.sampled_from([None, -1, 0, 1, 7, 2**31, 10**30, 1e308, -0.5, "", "x", [], [0], [[]], {}, True])
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.binary(max_size=4)), min_size=1, max_size=4)
FOX = (ASSETS / "fox.glb").read_bytes()
CALIBRATIONS = [
    b"%YAML:1.0\nimage_width: 64\nimage_height: 48\ncamera_matrix: !!opencv-matrix\n  data: [50,0,32,0,50,24,0,0,1]\n",
    b'{"K": [[50, 0, 32], [0, 50, 24], [0, 0, 1]], "D": [0.1, 0, 0, 0, 0], "resolution": [64, 48]}',
    b"<a><mtx><data>50 0 32 0 50 24 0 0 1</data></mtx><dist>0 0 0 0</dist></a>",
    b"pinhole: {fx: 50, fy: 50, cx: 32, cy: 24, width: 64, height: 48}\nradial_tangential: {radial: [0.1], t1: 0}\n",
]


def edited(data, edits):
    for share, length, insert in edits:
        start = int(share * len(data))
        data = data[:start] + insert + data[start + length :]
    return data


def places(value):
    """Every container in a JSON document, with each of its keys."""
    for key in value.keys() if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


@many
@given(share=st.floats(0, 1, exclude_max=True), value=ODD_VALUES)
def test_gltf(share, value):
    end = 20 + int.from_bytes(FOX[12:16], "little")
    document = json.loads(FOX[20:end])
    every = list(places(document))
    container, key = every[int(share * len(every))]
    container[key] = value
    text = json.dumps(document).encode()
    body = len(text).to_bytes(4, "little") + b"JSON" + text + FOX[end:]
    Path("fox.glb").write_bytes(FOX[:8] + (12 + len(body)).to_bytes(4, "little") + body)
    with contextlib.suppress(ArcolorError):
        assert np.isfinite(load_model(Path("fox.glb")).shape(0.3).positions).all()


@many
@given(data=st.sampled_from(CALIBRATIONS), edits=EDITS)
def test_calibrations(data, edits):
    Path("lens.yml").write_bytes(edited(data, edits))
    with contextlib.suppress(ArcolorError):
        assert np.isfinite(Calibration.read(Path("lens.yml")).lens((64, 48)).matrix).all()


@many
@given(name=st.text("a_#%d0129.", min_size=1, max_size=14), number=st.integers(0, 10**6))
def test_sequence_names(name, number):
    if pattern := Pattern.parse(Path(f"x{name}.png")):
        pattern.file(number).touch()
        assert pattern.existing()[number] == pattern.file(number)


@many
@given(edits=EDITS, shape=st.fractions(Fraction(1, 8), 8))
def test_the_matroska_patch(edits, shape):
    header = edited(bytes.fromhex("1a45dfa3 18538067 88 53b88101 54b08140 54ba8130"), edits)
    (path := Path("clip.mkv")).write_bytes(header)
    with contextlib.suppress(OSError):  # The writer reports it as a failure to write the file.
        matroska.state_pixel_shape(path, (64, 48), shape)
    assert path.stat().st_size == len(header)
    with contextlib.suppress(ArcolorError):
        check_whole(path)


@pytest.mark.parametrize("key", ["camera_matrix", "model"])
def test_aliases_that_multiply(key):
    lists = [f"a{n}: &a{n} [{','.join([f'*a{n - 1}' if n else '1'] * 9)}]\n" for n in range(10)]
    Path("lens.yml").write_text("".join(lists) + f"{key}: *a9\n")
    with pytest.raises(ArcolorError, match="too many for a lens"):
        Calibration.read(Path("lens.yml"))


def test_a_gltfs_nodes_have_a_limit_and_its_primitives_keep_only_their_own_vertices():
    trimesh.creation.icosphere(2).export("ball.gltf", include_normals=True)
    document = json.loads(Path("ball.gltf").read_text())
    document["accessors"][document["meshes"][0]["primitives"][0]["indices"]]["count"] = 3
    Path("ball.gltf").write_text(json.dumps(document))
    assert len(load_model(Path("ball.gltf")).shape().positions) == 3
    Path("ball.gltf").write_text(json.dumps(document | {"nodes": [{}] * 50_001}))
    with pytest.raises(ArcolorError, match="limit is 50,000"):
        load_model(Path("ball.gltf"))
