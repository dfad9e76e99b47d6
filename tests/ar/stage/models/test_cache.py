"""Simplified models are kept between runs, and a bad entry is made again."""

import json
import os
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from arcolor.ar.stage.mesh import Model
from arcolor.ar.stage.models import cache, load_model, obj
from arcolor.ar.stage.models.lighter import lighter
from arcolor.ar.stage.objects import cup, fox


@pytest.fixture
def made(monkeypatch, tmp_path):
    """Asks for a model, and says whether it had to be made."""
    monkeypatch.setenv("ARCOLOR_CACHE", str(tmp_path / "cache"))

    def ask(model=None, settings=0):
        calls = []
        found = cache.cached((model or cup(), settings), lambda: calls.append(1) or cup(), Model)
        np.testing.assert_array_equal(found.triangles(), cup().triangles())
        return bool(calls)

    return ask


def test_an_entry_goes_by_the_content_and_the_settings(made):
    first, *rest = cup().parts
    moved = replace(cup(), parts=[replace(first, positions=first.positions + 1e-6), *rest])
    assert [made(), made(), made(moved), made(settings=1)] == [True, False, True, True]


def test_animated_and_clipped_models_come_back_whole(made):
    for model, clipped in ((fox, False), (cup, True)):
        first = lighter(model(), 400, clipped=clipped)
        second = lighter(
            replace(model(), files=[Path("copy.glb")]),
            400,
            clipped=clipped,
            progress=lambda _: pytest.fail("it was made again"),
        )
        np.testing.assert_array_equal(first.shape(0.3), second.shape(0.3))
        assert bool(second.silhouette) == clipped


@pytest.mark.parametrize("damage", ["cut short", "one bit", "no model", "code"])
def test_a_damaged_entry_is_made_again(made, tmp_path, damage):
    made()
    (entry,) = (tmp_path / "cache").iterdir()
    data = entry.read_bytes()
    flipped = data[:5000] + bytes([data[5000] ^ 1]) + data[5001:]
    entry.write_bytes(flipped if damage == "one bit" else data[:99])
    if table := {"no model": [["list", 5]], "code": [["os:mkdir", str(tmp_path / "ran")], ["list", [0]]]}.get(damage):
        np.savez(entry, table=np.frombuffer(json.dumps(table).encode(), np.uint8))
    assert [made(), made()] == [True, False]
    assert not (tmp_path / "ran").exists()


def test_parts_that_share_a_material_still_do(made):
    cache.cached("cup", cup, Model)
    assert len({part.material for part in cache.cached("cup", None, Model).parts}) == 1


def test_a_large_obj_is_parsed_once_and_its_materials_are_read_afresh(made, monkeypatch, tmp_path):
    monkeypatch.setattr(obj, "_WORTH_CACHING", 0)
    (file := tmp_path / "m.obj").write_text("mtllib m.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl paint\nf 1 2 3\n")
    assert load_model(file).warnings
    monkeypatch.delattr(obj, "_gathered")
    (tmp_path / "m.mtl").write_text("newmtl paint\nKd 1 0 0")
    assert load_model(file).parts[0].material.colour == (1, 0, 0, 1)


def test_another_release_makes_its_own(made, monkeypatch, tmp_path):
    made()
    monkeypatch.setattr(cache, "_STAGE", tmp_path)
    assert made()


def test_the_entry_that_was_used_longest_ago_makes_room(made, monkeypatch, tmp_path):
    made(settings=0), made(settings=1)
    for entry in (tmp_path / "cache").iterdir():
        os.utime(entry, (0, 0))
    monkeypatch.setattr(cache, "MOST_BYTES", 2.5 * entry.stat().st_size)
    assert [made(settings=each) for each in (0, 2, 0, 1)] == [False, True, False, True]
    assert len(list(entry.parent.iterdir())) == 2


def test_a_cache_that_cannot_be_written_costs_only_time(made, tmp_path):
    (tmp_path / "cache").write_text("a file in the folder's place")
    assert [made(), made()] == [True, True]


def test_files_of_other_programs_are_left_alone(made, monkeypatch, tmp_path):
    (tmp_path / "cache").mkdir()
    others = [tmp_path / "cache" / name for name in ("bracket.model", "weights.npz", "arcolor-notes.npz")]
    for each in others:
        each.write_bytes(bytes(2**21))
    monkeypatch.setattr(cache, "MOST_BYTES", 2**20)
    assert [made(), made()] == [True, False]
    assert all(each.exists() for each in others)


def test_a_full_disk_is_left_as_it_was(made, monkeypatch, tmp_path):
    def fill(draft, *_, **__):
        draft.write_bytes(b"half an entry")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "savez", fill)
    assert made()
    assert not list((tmp_path / "cache").iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="Windows always has a folder for it")
def test_a_user_with_no_home_folder_has_no_cache(made, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "XDG_CACHE_HOME", "ARCOLOR_CACHE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("pwd.getpwuid", {}.__getitem__)
    assert [made(), made()] == [True, True]
    assert not list(tmp_path.iterdir())
