"""Chooses between a kernel's two forms."""

import importlib
import os
from collections.abc import Callable
from types import ModuleType
from typing import Any, TypeVar

from arcolor.errors import check_choice
from arcolor.kernels import sources

VARIABLE = "ARCOLOR_KERNELS"
_MODULE = "arcolor.kernels._compiled"
_INSTALL_AGAIN = "Install arcolor again, with `pip install --verbose` to see the compiler's messages."

Function = TypeVar("Function", bound=Callable[..., Any])

NUMPY_FORMS: dict[str, Callable[..., Any]] = {}
"""Each kernel that has been imported, by name."""


def _load() -> tuple[ModuleType | None, str]:
    """Returns the compiled module, or else why it is not used."""
    if check_choice(VARIABLE, os.environ.get(VARIABLE) or "compiled", ("compiled", "numpy")) == "numpy":
        return None, f"{VARIABLE} asks for that."
    try:
        module = importlib.import_module(_MODULE)
    except ModuleNotFoundError:
        return None, f"They were not compiled, which needs a C compiler and Python's headers. {_INSTALL_AGAIN}"
    except ImportError as error:
        return None, f"The compiled ones do not load ({error}). {_INSTALL_AGAIN}"
    if sources.digest() != module.SOURCES:
        return None, f"The C files have changed since they were compiled. {_INSTALL_AGAIN}"
    return module, ""


COMPILED, WHY_NOT_COMPILED = _load()


def kernel(numpy_form: Function) -> Function:
    """Replaces a function by its compiled form, if there is one. Its arguments must be given by position."""
    NUMPY_FORMS[numpy_form.__name__] = numpy_form
    return getattr(COMPILED, numpy_form.__name__) if COMPILED else numpy_form


def kernels_in_use() -> str:
    """Either "compiled" or "NumPy"."""
    return "compiled" if COMPILED else "NumPy"
