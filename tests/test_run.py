"""run.py, and waiting for macOS's permission."""

import importlib.util
import re
import subprocess
import tomllib

import pytest
from conftest import ROOT

from arcolor.media.live import permission


@pytest.fixture
def run():
    spec = importlib.util.spec_from_file_location("run", ROOT / "run.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def test_every_dependency_has_a_tested_version_and_no_address():
    lines = (ROOT / "tested-versions.txt").read_text(encoding="utf-8").lower().replace("_", "-").splitlines()
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = project["dependencies"] + project["optional-dependencies"]["test"]
    assert {re.match(r"[\w-]+", each)[0].lower() for each in needed} <= {line.partition("==")[0] for line in lines}


@pytest.mark.parametrize(("exit_codes", "pinned"), [([0], [True]), ([1, 0], [True, False])])
def test_the_ranges_are_used_only_if_the_tested_versions_fail(run, monkeypatch, tmp_path, exit_codes, pinned):
    calls, codes = [], iter(exit_codes)
    monkeypatch.setattr(run, "VENV", tmp_path)
    monkeypatch.setattr(run.venv, "create", lambda *_, **__: None)
    monkeypatch.setattr(
        subprocess, "run", lambda words, **_: calls.append(words) or subprocess.CompletedProcess(words, next(codes))
    )
    for _ in range(2):  # The second time, it is installed.
        run.install("")
    assert ["tested-versions.txt" in words for words in calls] == pinned


@pytest.mark.parametrize(
    ("machine", "mend"),
    [
        (("linux", "aarch64", ""), "python3-dev"),
        (("darwin", "arm64", "13.6"), "macOS 14"),
        (("darwin", "arm64", "15.1"), "above"),
    ],
)
def test_a_failed_install_is_explained(run, machine, mend):
    assert mend in run.remedy(*machine)


@pytest.mark.parametrize(
    ("answers", "again"), [([0, 0, 0, 3, 3], True), ([0, 0, 2, 2], False), ([3], False), ([None], False)]
)
def test_a_webcam_is_tried_again_only_once_permission_is_given(monkeypatch, answers, again):
    monkeypatch.setattr(permission, "_status", iter(answers).__next__)
    assert permission.granted_after_asking() is again
