"""Imports point downwards, as docs/architecture.md has it."""

import ast

import pytest
from conftest import ROOT

import arcolor
from arcolor import ar

COMMON = {"arrays", "errors", "kernels", "luminance", "resources"}
OPTIONS = {"compositor.inputs", "compositor.tone_map", "compositor.artefacts"}
PASSES = {"gl", "camera", "compositor.frames", "compositor.passes", *OPTIONS}
DATA = {"ar.estimate", "ar.world", "ar.lens", "ar.frames", "ar.chart", "ar.calibration", "match", "compositor.inputs"}
MOTION, GEOMETRY = "ar.analysis.motion", "ar.analysis.geometry"
PUBLIC = {*arcolor.__all__, *(f"ar.{name}" for name in ar.__all__), "__version__"}
# What a folder or a file may import, besides itself.
ALLOWED = {
    "gl": {"moderngl"},
    "kernels": set(),
    "camera": set(),
    "match": {"camera"},
    "media": {"cv2", "av"},
    "compositor.frames": {"gl", "moderngl", *OPTIONS},
    "compositor.passes": PASSES,
    "compositor.methods": {"match", *PASSES},
    "compositor.reference": PASSES,
    "compositor.plan": {"compositor.methods", *PASSES},
    "compositor": {"gl", "camera", "match", "moderngl"},
    "ar.estimate": {"ar.lens", "ar.world", "match", "cv2"},
    MOTION: {"cv2", *DATA},
    GEOMETRY: {MOTION, "camera.following.deferred", "media", "cv2", *DATA},
    "ar.analysis.occlusion": {"cv2", *DATA},
    "ar.analysis.photometry": {"camera", "media", "cv2", *DATA},
    "ar.analysis": {"camera", "media", "cv2", *DATA},
    "ar.placing": {"ar.analysis", "cv2", *DATA},
    "ar.stage": {"compositor", "gl", "media", "cv2", "moderngl", *DATA},
    "demo": {"media", "cv2", "moderngl", *PUBLIC},
    "jobs": {
        "media",
        "match",
        "demo",
        "gl",
        "cv2",
        "moderngl",
        *PUBLIC,
    },  # Of gl, the headless context and its tuning's name.
    "cli": {"media", "ar", "demo", "jobs", "gl", "compositor.choices", "av", *PUBLIC},
}


def imported(path):
    """Each by its dotted name under `arcolor`. Of other libraries, only those that a layer may not be free to use."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                package, _, rest = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").partition(".")
                if package in ("moderngl", "cv2", "av") or (package == "arcolor" and rest not in ("", "ar")):
                    yield rest if package == "arcolor" else package
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "ar":
            yield f"ar.{node.attr}"


@pytest.mark.parametrize("layer", ALLOWED)
def test_imports(layer):
    place = ROOT.joinpath("arcolor", *layer.split("."))
    found = {
        name
        for path in (place.rglob("*.py") if place.is_dir() else [place.with_suffix(".py")])
        for name in imported(path)
    }
    allowed = tuple(f"{each}." for each in (layer, *ALLOWED[layer], *COMMON))
    assert found
    assert {name for name in found if not f"{name}.".startswith(allowed)} == set()
