"""Every shader is strict GLSL 330. Mesa forgives what other drivers do not; Khronos's reference compiler does not."""

import itertools
import os
import shutil
import subprocess

import numpy as np
import pytest
from conftest import ROOT
from oracle import SPACES
from scenes import differential, overlay

import arcolor
from arcolor.compositor.tone_map import CORRECTIONS, CURVES
from arcolor.gl import program
from arcolor.resources import SHADERS

pytestmark = pytest.mark.skipif(
    not shutil.which("glslangValidator") and not os.environ.get("CI"), reason="needs glslangValidator"
)


def validate(*files):
    run = subprocess.run(["glslangValidator", "-l", *files], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout


def exercise(ctx):
    """Take every path through the compositor."""
    size = 1100, 8  # Wide enough for a pyramid of several steps.
    target, depth = ctx.simple_framebuffer((9, 9)), np.ones(size[::-1])
    methods = ["none", "auto", arcolor.Auto(local=True), "cdf", "mkl", "transfer"]
    with arcolor.Compositor(ctx) as compositor:
        for index, (method, inputs) in enumerate(itertools.product(methods, (overlay(size), differential(size)))):
            compositor.method, compositor.stride, compositor.smoothing = method, [None, None, 2][index % 3], index % 5
            compositor.composite(**inputs)
            compositor.statistics()
            compositor.draw(**inputs | {"camera": inputs["camera"] / 255}, target=target)
        compositor.method, compositor.white = "auto", (3, 3)
        compositor.composite(**overlay(size))
        compositor.white = None
        for compositor.method in map(arcolor.Transfer, SPACES):
            compositor.composite(**overlay(size))
        compositor.draw_layer(overlay(size)["camera"], ctx.texture((4, 4), 4, bytes(64)), target=target, at=(1, 1))
        compositor.layer(**overlay(size), mask=depth, occlusion=arcolor.Depths(depth, depth))
        compositor.blending = "linear"
        compositor.composite(**overlay(size), shadow=depth)
        compositor.artefacts = arcolor.Artefacts(grain="auto", softness=1, vignette=0.5)
        for index, curve in enumerate((*CURVES, [(0, 0), (1, 1)])):
            compositor.tone_map = arcolor.ToneMap(curve, correction=CORRECTIONS[index % 4])
            compositor.composite(**differential(size))


def test_the_passes(ctx, monkeypatch, tmp_path):
    files, linked = set(), []
    read_text, link = type(SHADERS).read_text, program.Program.__init__
    monkeypatch.setattr(type(SHADERS), "read_text", lambda path, **k: files.add(path) or read_text(path, **k))
    monkeypatch.setattr(
        program.Program, "__init__", lambda *arguments: linked.append(arguments[2:]) or link(*arguments)
    )
    monkeypatch.setenv("ARCOLOR_TUNING", "hardware")
    exercise(ctx)
    monkeypatch.setenv("ARCOLOR_TUNING", "software")  # It differs only in its transform feedback.
    with arcolor.Compositor(ctx, method="cdf") as compositor:
        compositor.composite(**overlay())
    monkeypatch.undo()

    assert {path for path in SHADERS.rglob("*.*") if path.parent.name not in ("demo", "stage")} <= files
    for *stages, defines in linked:
        stages = {tmp_path / name.replace("/", "-"): program.assemble(name, defines) for name in stages if name}
        for path, text in stages.items():
            path.write_text(text, encoding="utf-8")
        validate(*stages)


@pytest.mark.parametrize(
    "name",
    [f"{each}/{path.stem}" for each in ("demo", "stage") for path in sorted((SHADERS / each).glob("*.vert"))],
)
def test_the_demos(tmp_path, name):
    files = [tmp_path / f"shader.{stage}" for stage in ("vert", "frag") if (SHADERS / f"{name}.{stage}").exists()]
    maps = [f"{each}_MAP" for each in ("COLOUR", "FINISH", "NORMAL", "OCCLUSION", "EMISSIVE")]
    for switches in (
        [],
        [*maps, "MASK", "METAL", "TWO_SIDED", "BARE", "AS_FACTORS"],
        [*maps, "BLEND", "GLOSSY", "UNLIT", "NO_MODEL", "EXACT_MODEL", "SHARP_SHADOWS"],
        [*maps, "GLASS", "TRANSMISSION_MAP", "THICKNESS_MAP", "VERTEX_SHADOWS"],
        ["GLASS", "DEVIATION"],
        ["ORIGINAL_NORMAL_MAP", "ORIGINAL_COLOUR_MAP", "CLIPPED"],
    ):
        for file in files:
            file.write_text(
                program.assemble(name + file.suffix, dict.fromkeys(switches * name.startswith("stage"), 1)),
                encoding="utf-8",
            )
        validate(*files)


def test_the_examples():
    validate(*(ROOT / "examples").glob("ball.*"))
