"""Prints constraints for pip that hold each of arcolor's dependencies at its lower bound.

The test runners stay at their tested versions, since a new Hypothesis draws other examples.
"""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parent.parent
print(*re.findall(r"(?m)^(?:hypothesis|pytest).*", (ROOT / "tested-versions.txt").read_text("utf-8")), sep="\n")
project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for dependency in project["dependencies"]:
    print(re.sub(r">=([0-9.]+)[^;]*", r"==\1", dependency))
