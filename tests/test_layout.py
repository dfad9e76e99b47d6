"""Imports point downwards, as docs/architecture.md has it."""

import ast

import pytest
from conftest import ROOT

COMMON = {"errors", "resources"}
OPTIONS = {"inputs", "tone_map", "artefacts"}
ALLOWED = {
    "gl": set(),
    "media": set(),
    "stages": {"gl", *OPTIONS},
    "methods": {"gl", "stages"},
    "compositor.py": {"gl", "stages", "methods", *OPTIONS},
    "demo": {"media", "arcolor"},
}


def imported(path):
    """Of each, the first name under `arcolor`. The package's own public names count as `arcolor`."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                package, *rest = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                if package == "arcolor":
                    yield rest[0] if rest and rest[0].islower() else package
                elif package in ("moderngl", "cv2", "av"):
                    yield package


@pytest.mark.parametrize("layer", ALLOWED)
def test_imports(layer):
    place = ROOT / "arcolor" / layer
    found = {name for path in ([place] if place.is_file() else place.rglob("*.py")) for name in imported(path)}
    libraries = {"media": {"cv2", "av"}, "demo": {"cv2", "moderngl"}}.get(layer, {"moderngl"})
    assert found
    assert found <= ALLOWED[layer] | COMMON | libraries | {layer}
