"""The code and the commands in the README and the docs run, and their links lead somewhere."""

import re
import shlex
import shutil

import cv2
import numpy as np
import pytest
from conftest import ROOT
from media_files import HAS_OCIO, read_video, run, write_exr, write_video
from PIL import Image
from scenes import differential
from stand_in_camera import plug_in

import arcolor
from arcolor.cli.parser import make_parser
from arcolor.resources import ASSETS

SIZE = 64, 48
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
TEXT = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


@pytest.fixture(scope="module")
def short_clip(tmp_path_factory):
    path = tmp_path_factory.mktemp("docs") / "table.mp4"
    write_video(path, read_video(ASSETS / "table.mp4")[0][:3], "libx264", "yuv420p")
    return path


@pytest.fixture
def in_a_clone(elsewhere, short_clip):
    """With the assets at their usual paths, but only the start of the clip."""
    shutil.copytree(ASSETS, "assets", ignore=shutil.ignore_patterns("*.mp4"))
    shutil.copy(short_clip, "assets")


def commands(block):
    """Those of arcolor's that it has. The benchmark and the doctor have tests of their own, as pipes do."""
    lines = [shlex.split(line.split(" # ")[0]) for line in block.replace("python run.py", "arcolor").splitlines()]
    return [each[1:] for each in lines if each[0] == "arcolor" and not {"|", "bench", "doctor", "test"} & set(each)]


def blocks(language):
    return re.findall(f"```{language}\n(.*?)```", TEXT, re.DOTALL)


@pytest.mark.parametrize("code", blocks("python"), ids=range(len(blocks("python"))))
def test_the_code(ctx, upload, in_a_clone, code):
    names = differential(SIZE)
    target = ctx.framebuffer([ctx.texture(SIZE, 4)])
    target.use()
    target.clear()
    names |= {"frame": names["camera"], "size": SIZE, "texture_name": upload(names)["rendered"].glo}
    names |= {"radiance": names["rendered"] / 9, "sensed": np.ones(SIZE[::-1]), "rendered_depth": np.ones(SIZE[::-1])}
    exec(code, names := names | {"arcolor": arcolor, "compositor": arcolor.Compositor(ctx)})
    if "picture =" in code:
        assert names["picture"].shape == names["camera"].shape
    assert any(target.read()) == (".draw(" in code)


@pytest.mark.parametrize(
    "block", list(filter(commands, blocks("sh"))), ids=lambda block: " ".join(commands(block)[0][:4])
)
def test_the_commands(in_a_clone, tmp_path, monkeypatch, block):
    plug_in(monkeypatch, {})
    if not HAS_OCIO and ("--colour-space" in block or "--view" in block):
        pytest.skip("needs OpenColorIO, which has no wheels for this Python")
    inputs = differential(SIZE)
    for role, pixels in inputs.items():
        Image.fromarray(pixels).save(f"{role}.png")
    rendered, real, mask = (np.float16(inputs[role] / 255) for role in ("rendered", "real", "mask"))
    write_exr("passes.exr", {"RGBA": rendered, "ground": real, "matte.Y": mask})
    write_video("plate.mp4", [inputs["camera"]] * 2, "libx264", "yuv420p")
    for number in (1, 2):
        write_exr(f"render_000{number}.exr", {"RGBA": rendered})
    if "garden.hdr" in block:
        cv2.imwrite("garden.hdr", np.ones((16, 32, 3), np.float32))
    for words in commands(block):
        words += ["--headless", "--frames", "1", "-o", "demo.png"] if words[0] == "demo" and "-o" not in words else []
        words += ["--object", "fox"] * ("garden.hdr" in words)  # A still object's light takes seconds to prepare.
        run(*words)
        assert (tmp_path / words[words.index("-o") + 1]).stat().st_size > 500


def test_every_flag_is_documented():
    parsers = make_parser()._subparsers._group_actions[0].choices.values()
    flags = {flag for command in parsers for flag in re.findall(r"--[a-z-]+", command.format_usage())}
    assert len(flags) > 30
    assert {flag for flag in flags if not re.search(f"{flag}(?![a-z-])", TEXT)} == set()


def test_links_and_named_files_exist():
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        for name, heading in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
            target = page.parent / (name or page.name)
            assert target.exists(), (page, name)
            if heading:
                headings = re.findall("(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
                assert heading in [each.lower().replace(" ", "-") for each in headings], (page, name, heading)
        for name in re.findall(r"`(?:python )?((?:arcolor|shaders|tests|bench)/[\w/.]*)", text):
            assert (ROOT / name).exists(), (page, name)
