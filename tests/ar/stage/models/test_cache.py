"""Simplified models are kept between runs, and a bad entry is made again."""

import hashlib
import os
import pickle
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


@pytest.mark.parametrize("damage", ["cut short", "one bit", "no model"])
def test_a_damaged_entry_is_made_again(made, tmp_path, damage):
    made()
    (entry,) = (tmp_path / "cache").iterdir()
    data, foreign = entry.read_bytes(), pickle.dumps(Path("thing"))
    flipped = data[:5000] + bytes([data[5000] ^ 1]) + data[5001:]
    entry.write_bytes(
        {"cut short": data[:99], "one bit": flipped}.get(damage, hashlib.sha256(foreign).digest() + foreign)
    )
    assert [made(), made()] == [True, False]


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
