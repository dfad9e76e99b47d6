"""Assembles a shader's text from its file, its includes and its defines."""

import re
from collections.abc import Mapping

from arcolor.resources import SHADERS

Defines = Mapping[str, int | str]

_INCLUDE = re.compile(r'^#include (?:"(.+)"|(\w+))$', re.MULTILINE)


def assemble(name: str, defines: Defines) -> str:
    """GLSL 330 for a file in shaders/. `#include "file"` pastes a file once; `#include NAME` the one a define names."""
    included: set[str] = set()

    def expand(file: str) -> str:
        if not file or file in included:
            return ""
        included.add(file)
        text = (SHADERS / file).read_text(encoding="utf-8")
        return _INCLUDE.sub(lambda line: expand(line[1] or str(defines.get(line[2], ""))), text)

    numbers = "".join(f"#define {key} {value:d}\n" for key, value in defines.items() if isinstance(value, int))
    return f"#version 330 core\n{numbers}{expand(name)}"
