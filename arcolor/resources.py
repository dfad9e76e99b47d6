"""Where the shaders and assets are: inside the package in a wheel, beside it in a checkout."""

import re
from collections.abc import Mapping
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "shaders").is_dir() else _PACKAGE.parent

SHADERS = _ROOT / "shaders"
ASSETS = _ROOT / "assets"
FOOTAGE = ASSETS / "desk.mp4"  # What the demo shows when it has no webcam: a fixed camera, and a hand.
HAND_HELD_FOOTAGE = ASSETS / "table.mp4"

_INCLUDE = re.compile(r'^#include (?:"(.+)"|(\w+))$', re.MULTILINE)


def shader_text(name: str, files: Mapping[str, object]) -> str:
    """Of a file in shaders/. `#include "file"` pastes a file once, and `#include NAME` the one that `files` names."""
    included: set[str] = set()

    def expand(file: str) -> str:
        if not file or file in included:
            return ""
        included.add(file)
        text = (SHADERS / file).read_text(encoding="utf-8")
        return _INCLUDE.sub(lambda line: expand(line[1] or str(files.get(line[2], ""))), text)

    return expand(name)
