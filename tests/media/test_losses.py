"""Files that are cut short, and outputs that must replace only what was named."""

import json
import os
import signal
import sys
from pathlib import Path

import av
import numpy as np
import pytest
import trimesh
from media_files import read_video, refusal, run, write_exr
from PIL import Image
from scenes import noise

from arcolor import ArcolorError
from arcolor.ar.stage.models import load_model
from arcolor.cli import main
from arcolor.media import replacing
from arcolor.media.opening import open_clip
from arcolor.media.picture import Reading

pytestmark = pytest.mark.usefixtures("elsewhere")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX's permissions, links and names")
SIZE, COMPOSITE = (64, 48), ("composite", "plate.png", "nothing.png", "--method", "none")
# Every format that states its length belongs in one of these. docs/reference/files.md lists those that do not.
VIDEOS = {"mp4": "libx264", "mov": "mjpeg", "mkv": "libx264", "webm": "libvpx", "avi": "mpeg4", "wmv": "wmv2"}
VIDEOS |= {"mxf": "mpeg2video", "flv": "flv", "ivf": "libvpx", "ogg": "libvpx", "gif": "gif", "y4m": "wrapped_avframe"}
STILLS, MODELS = ("png", "jpg", "tif", "webp", "bmp", "tga", "avif", "exr"), ("stl", "stl_ascii", "ply", "glb")


@pytest.fixture(autouse=True)
def _inputs(elsewhere):
    Image.fromarray(noise(SIZE, 3)).save("plate.png")
    Image.new("RGBA", SIZE).save("nothing.png")


def sample(kind):
    path = Path(f"sample.{kind.partition('_')[0]}")
    if kind in VIDEOS:
        with av.open(str(path), "w") as file:
            stream = file.add_stream(VIDEOS[kind], 25, width=SIZE[0], height=SIZE[1])
            stream.pix_fmt = {"gif": "rgb8", "mov": "yuvj420p"}.get(kind, "yuv420p")
            pictures = np.random.default_rng(0).integers(0, 256, (13, *SIZE[::-1], 3), np.uint8)
            for frame in [*(av.VideoFrame.from_ndarray(each, format="rgb24") for each in pictures), None]:
                file.mux(stream.encode(frame))
    elif kind in MODELS:
        trimesh.creation.icosphere(1).export(path, kind)
    elif kind == "exr":
        write_exr(path, {name: np.float32(noise(SIZE, 3)[..., 0]) for name in (*"RGB", *(f"a.{n}" for n in range(6)))})
    else:
        Image.fromarray(noise(SIZE, 3)).save(path)
    return path


@pytest.mark.parametrize("kind", [*VIDEOS, *STILLS, *MODELS])
def test_a_file_that_is_cut_short_is_refused(kind):
    def read():
        if kind in MODELS:
            return load_model(path)
        clip = open_clip(path, Reading())
        return list(clip.read(range(clip.count)))

    data = (path := sample(kind)).read_bytes()
    assert read()
    for share in (0.02, 0.3, 0.6, 0.9):
        path.write_bytes(data[: int(len(data) * share)])
        with pytest.raises(ArcolorError) as refused:
            read()
        assert "module" not in str(refused.value)


def test_a_heic_that_is_cut_short(shared, capfd):
    Path("cut.heic").write_bytes((data := (shared / "data/formats/arrow.heic").read_bytes())[: len(data) * 6 // 10])
    assert "cut short" in refusal(capfd, "composite", "cut.heic", "nothing.png", "--resize", "-o", "out.png")


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("take#2.png", "take#2.png"),
        ("my%20desk.png", "my%20desk.png"),
        ("a_##.png", "a_00.png"),
        ("a#2_%d.png", "a#2_0.png"),
    ],
)
def test_one_still_goes_where_the_user_can_find_it(capfd, name, written):
    run(*COMPOSITE, "-o", name)
    assert {each.name for each in Path().iterdir()} == {"plate.png", "nothing.png", written}
    assert (written in capfd.readouterr().err) == (name != written)


def test_a_signal_waits_until_all_frames_are_in_place(monkeypatch):
    Path("out").mkdir()
    for number in range(4):
        Path(f"out/{number}.png").write_text("old")
    move_in = replacing._move_in
    monkeypatch.setattr(replacing, "_move_in", lambda *both: signal.raise_signal(signal.SIGINT) or move_in(*both))
    assert main([*COMPOSITE, "--frames", "4", "-o", "out/%d.png"]) == 130
    assert [Image.open(each).size for each in Path("out").iterdir()] == [SIZE] * 4


@posix
def test_a_replaced_file_keeps_its_permissions_and_its_link():
    Path("kept").mkdir()
    Path("kept/private.png").touch(0o600)
    Path("link.png").symlink_to("kept/private.png")
    run(*COMPOSITE, "-o", "link.png")
    assert Path("link.png").is_symlink()
    assert (Image.open("kept/private.png").size, Path("link.png").stat().st_mode & 0o777) == (SIZE, 0o600)
    assert len(list(Path("kept").iterdir())) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
def test_an_exr_whose_name_is_not_utf_8():
    name = os.fsdecode(b"caf\xe9.exr")
    run(*COMPOSITE, "-o", name)
    run("composite", "nothing.png", name, "--method", "none", "--tone-map", "exposure", "-o", "out.png")
    assert np.abs(np.array(Image.open("out.png"), int) - np.array(Image.open("plate.png"))).mean() < 1


def test_a_demo_that_fails_keeps_both_recordings(capfd):
    Path("shot").mkdir()
    for number in range(7):
        Path(f"shot/{number}.png").write_bytes(Path("plate.png").read_bytes()[: 99 if number == 6 else None])
    Path("out.mp4").write_text("old")
    assert main(["demo", "--headless", "--source", "shot", "-o", "out.mp4"]) == 1
    assert "out-partial.mp4" in capfd.readouterr().err
    assert (Path("out.mp4").read_text(), len(read_video("out-partial.mp4")[0])) == ("old", 6)


@pytest.mark.parametrize("suffix", ["obj", "gltf"])
def test_a_models_texture_is_an_input(capfd, suffix):
    box = trimesh.creation.box()
    box.visual = trimesh.visual.TextureVisuals(box.vertices[:, :2], image=Image.open("plate.png"))
    box.export(f"box.{suffix}")
    if suffix == "gltf":
        document = json.loads(Path("box.gltf").read_text())
        Path("box.gltf").write_text(json.dumps(document | {"images": [{"uri": "plate.png"}]}))
    texture = "plate.png" if suffix == "gltf" else next(Path().glob("material*.png")).name
    flags = "--headless", "--source", "nothing.png", "--model", f"box.{suffix}", "-o", texture
    assert "is also an input" in refusal(capfd, "demo", *flags)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((*COMPOSITE, "-o", "plate.png/%d.png"), "is a file, and not a folder"),
        (("demo", "--headless", "--size", "16385x16"), "the limit is 16384"),
    ],
)
def test_refused_before_the_work(capfd, arguments, message):
    assert message in refusal(capfd, *arguments)
