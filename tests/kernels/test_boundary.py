"""What every compiled kernel checks, and the choice between the two forms."""

import importlib
import os
import pkgutil
import subprocess
import sys

import numpy as np
import pytest
from kernel_forms import needs_compiled

from arcolor import kernels
from arcolor.kernels import dispatch, sources
from arcolor.kernels.thumbnails import average_cells

pytestmark = needs_compiled
FRAME = np.zeros((8, 8, 3), np.uint8)


def test_every_kernel_has_both_forms():
    for module in pkgutil.iter_modules(kernels.__path__):
        importlib.import_module(f"arcolor.kernels.{module.name}")
    assert {name for name in vars(dispatch.COMPILED) if name.islower() and name[0] != "_"} == set(dispatch.NUMPY_FORMS)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((FRAME, 4, 1), TypeError, "too few"),
        ((FRAME, 4, 1, False, 0), TypeError, "too many"),
        ((FRAME[0], 4, 1, False), ValueError, r"pixels must have the shape \(h w c\)"),
        ((FRAME[..., :2], 4, 1, False), ValueError, "3 or 4 channels"),
        ((FRAME.astype(np.uint16), 4, 1, False), TypeError, "uint16"),
        ((FRAME.astype(np.float32), 4, 1, False), TypeError, "float32"),
        ((FRAME.tolist(), 4, 1, False), TypeError, "list"),
        ((FRAME, 0, 1, False), ValueError, "side must be from 1"),
        ((FRAME, 4.0, 1, False), TypeError, "integer"),
    ],
)
def test_wrong_arguments_are_refused_and_none_is_kept(arguments, error, words):
    references = sys.getrefcount(arguments[0])
    with pytest.raises(error, match=words):
        average_cells(*arguments)
    afterwards = sys.getrefcount(arguments[0])
    assert afterwards == references


def test_a_result_belongs_to_the_caller_alone():
    result, plain = average_cells(FRAME, 4, 1, False), np.zeros(1)
    assert sys.getrefcount(result) == sys.getrefcount(plain)


def test_a_module_from_other_sources_is_not_used(monkeypatch):
    monkeypatch.setattr(sources, "digest", lambda: "another")
    module, why = dispatch._load()
    assert module is None
    assert "have changed" in why


def test_numpy_can_be_asked_for():
    script = (
        "from arcolor.kernels import dispatch, thumbnails; print(dispatch.kernels_in_use(), thumbnails.average_cells)"
    )
    environment = os.environ | {dispatch.VARIABLE: "numpy"}
    shown = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True).stdout
    assert shown.startswith("NumPy <function average_cells")
