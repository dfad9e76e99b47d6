"""How callers describe their images."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Protocol

import moderngl
from numpy.typing import ArrayLike as NumPyLike

from arcolor.errors import ArgumentError, check_integer, check_number
from arcolor.gl.objects import Rect


@dataclass(frozen=True)
class GLTexture:
    """A GL_TEXTURE_2D that the host owns, by its OpenGL name and its (width, height)."""

    name: int
    size: tuple[int, int]

    def __post_init__(self) -> None:
        if not isinstance(self.size, tuple | list) or len(self.size) != 2:
            raise ArgumentError(f"A GLTexture's size must be (width, height), not {self.size!r}.")
        size = tuple(check_integer("A GLTexture's width or height", side, 1, 2**16) for side in self.size)
        object.__setattr__(self, "name", check_integer("A GLTexture's name", self.name, 1, 2**31 - 1))
        object.__setattr__(self, "size", size)


class ArrayLike(Protocol):
    """A Pillow image, for one."""

    @property
    def __array_interface__(self) -> Any: ...


Pixels = NumPyLike | ArrayLike | moderngl.Texture | GLTexture


@dataclass(frozen=True, eq=False)
class Input:
    """An array or texture that is not plain RGB(A) with straight alpha, and how it differs. Nothing is copied."""

    pixels: Pixels
    _: KW_ONLY
    bgr: bool = False
    """Blue comes first, as OpenCV has it. Alpha is still last."""
    premultiplied: bool = False
    """The colours are already multiplied by alpha, as in a render that was blended or multisampled over zeros."""
    flipped: bool = False
    """The rows are in the opposite order to the output's."""


@dataclass(frozen=True, eq=False)
class BoxedRender(Input):
    """A `rendered` texture, with a box outside which all the renders are empty. It is not public: the stage uses it.

    Only the box is searched for the objects, and a call that returns an array returns only the box.
    """

    box: Rect


Image = Pixels | Input


@dataclass(frozen=True, eq=False)
class Depths:
    """An `occlusion` given as two single-channel depth maps in one unit, where larger is further away.

    Zero, NaN and infinity mean "unknown", and hide nothing.
    """

    real: Image
    """Of what the camera sees, as from a depth sensor."""
    virtual: Image
    """Of what `rendered` shows. Include the models of real things, so that shadows on them are hidden too."""
    softness: float = 0.02
    """A real thing hides the render wholly once it is this much nearer. Set it above the sensor's noise."""

    def __post_init__(self) -> None:
        check_number("softness", self.softness, 0)
