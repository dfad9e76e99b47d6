"""How large a model may be."""

from pathlib import Path

from arcolor.errors import MediaError

MOST_TRIANGLES = 1_000_000


def check_triangles(path: Path, count: int) -> None:
    if count > MOST_TRIANGLES:
        raise MediaError(
            f"{path} has {count:,} triangles, but the limit is {MOST_TRIANGLES:,}. Simplify it, as with Blender's "
            "Decimate modifier."
        )
