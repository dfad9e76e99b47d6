"""The C files of the kernels. The build runs this file too, so it imports nothing of arcolor's."""

import hashlib
from pathlib import Path

FOLDER = Path(__file__).resolve().parent


def digest() -> str:
    """Identifies the present C files. The build stores it in the module, so that an outdated module is noticed."""
    paths = sorted(FOLDER.glob("*.[ch]"), key=lambda path: path.name)
    return "sha" + hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:16]
