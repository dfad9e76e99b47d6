"""`grade`, look-up tables, and long jobs."""

import os
import re
import signal
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import av
import numpy as np
import oracle
import pytest
from media_files import read_video, run, write_png, write_video
from PIL import Image
from scenes import differential, disc, levels_apart, noise, photo, tinted, with_alpha

from arcolor.resources import ASSETS

SIZE = 64, 48
COMMAND = [
    sys.executable,
    "-m",
    "arcolor",
    "composite",
    ASSETS / "photos" / "markers.jpg",
    "thing.png",
    "--resize",
    "--grain",
    "0.1",
    "--frames",
    "900",
    "-o",
    "out.mp4",
]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, limits and terminals")


@pytest.fixture(autouse=True)
def _thing(elsewhere):
    Image.fromarray(with_alpha(photo("coffee", SIZE), disc(SIZE))).save("thing.png")


def load(path):
    return np.array(
        [Image.open(each) for each in sorted(Path(path).iterdir())] if Path(path).is_dir() else Image.open(path)
    )


def through_ffmpeg(lut, pixels):
    graph, frame = av.filter.Graph(), av.VideoFrame.from_ndarray(np.ascontiguousarray(pixels), "rgb24")
    source = graph.add("buffer", f"video_size={frame.width}x{frame.height}:pix_fmt=rgb24:time_base=1/25")
    graph.link_nodes(source, graph.add("lut3d", f"file={lut}"), graph.add("buffersink")).configure()
    graph.push(frame)
    return graph.pull().to_ndarray(format="rgb24")


@pytest.mark.parametrize("method", ["blend", "transfer", "cdf", "mkl", "fit", "auto"])
def test_ffmpeg_reproduces_the_map_from_the_lut(method):
    inputs = differential()
    for role, pixels in inputs.items():
        Image.fromarray(pixels).save(f"{role}.png")
    flags = "--real", "real.png", "--mask", "mask.png", "--strength", "0.9", "--lut", "map.cube"
    run("composite", "camera.png", "rendered.png", *flags, "--method", method, "-o", "out.png")
    inside, ours = inputs["mask"] == 255, load("out.png").astype(int)
    assert np.abs(through_ffmpeg("map.cube", inputs["rendered"][..., :3]) - ours)[inside].mean() < 1
    assert np.abs(inputs["rendered"][..., :3] - ours)[inside].mean() > 5


@pytest.mark.parametrize("method", ["transfer", "mkl"])
def test_grading_a_picture_against_the_oracle(method):
    shot, reference = with_alpha(photo("coffee"), disc(radius=0.45)), photo("rocket", (333, 99))
    Image.fromarray(shot).save("shot.png")
    Image.fromarray(reference).save("reference.png")
    run("grade", "shot.png", "--reference", "reference.png", "-o", "out.png", "--method", method, "--lut", "map.cube")
    colour_map = (
        oracle.covariance_map(reference, shot) if method == "mkl" else oracle.moment_map(reference, shot, "lab-e")
    )
    assert (
        levels_apart(load("out.png"), with_alpha(255 * colour_map(shot[..., :3] / 255).clip(0, 1), shot[..., 3])) < 1.5
    )
    assert np.abs(through_ffmpeg("map.cube", shot[..., :3]) - load("out.png")[..., :3].astype(int)).mean() < 1


def test_one_map_keeps_a_fade_and_a_map_for_each_frame_removes_it():
    write_video("shot.mkv", [tinted(photo("coffee", SIZE), gain) for gain in (1, 0.8, 0.6, 0.4)])
    write_video("reference.mkv", [noise((20, 30), 3, seed) // 4 + np.uint8([40, 90, 140]) for seed in range(3)])
    run("grade", "shot.mkv", "--reference", "reference.mkv", "-o", "whole/")
    run("grade", "shot.mkv", "--reference", "reference.mkv", "-o", "each/", "--per-frame")
    wanted = np.array([40, 90, 140]) + 31.5
    np.testing.assert_allclose(load("whole").mean(axis=(0, 1, 2)), wanted, atol=1)
    assert (np.diff(load("whole").mean(axis=(1, 2, 3))) < -2).all()
    assert levels_apart(load("each").mean(axis=(1, 2)), wanted) < 1.5


@pytest.mark.parametrize("method", ["auto", "cdf"])
def test_parts_join(method):
    """Under a light that drifts, blinks and is switched."""
    rng, frames = np.random.default_rng(0), []
    for index in range(350):
        frame = (
            photo("markers", SIZE) * (1 + 0.15 * np.sin(index / np.array([31, 47, 23]))) * (0.7 - 0.2 * (index > 20))
        )
        frame[:5, :6] += 200 * (index // 9 % 2)
        frames.append(tinted(frame + rng.normal(0, 3, frame.shape), 1))
    write_video("camera.mkv", frames)
    command = "composite", "camera.mkv", "thing.png", "--method", method, "--grain", "0.02"
    run(*command, "-o", "whole/")
    for span in ("40", "40:335", "335:"):
        run(*command, "-o", "parts/", "--frames", span)
    assert levels_apart(load("parts"), load("whole")) <= 1


def test_a_16_bit_sequence_follows_a_cut_in_the_same_frame(make):
    shots = [differential(gains=gains) for gains in ((1, 1, 1), (1, 1, 1), (0.4, 0.6, 0.9))]
    for role in ("rendered", "real", "mask"):
        Image.fromarray(shots[0][role]).save(f"{role}.png")
    for number, shot in enumerate(shots):
        write_png(f"camera_{number}.png", shot["camera"].astype(int) * 257, 2, 16)
    run("composite", "camera_#.png", "rendered.png", "--real", "real.png", "--mask", "mask.png", "-o", "out/")
    assert levels_apart(load("out")[2], make().composite(**shots[2])) <= 2


def test_memory_stays_flat():
    peaks = []
    for count in (12, 120):
        write_video("camera.mkv", [photo("markers", (320, 240))] * count, "mpeg4", "yuv420p")
        tracemalloc.start()
        run("composite", "camera.mkv", "thing.png", "--resize", "-o", "out.mp4")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 12 * 320 * 240 * 3


@posix
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_stopping_leaves_the_old_output(ending):
    Path("out.mp4").write_text("precious")
    with subprocess.Popen(COMMAND, stderr=subprocess.PIPE, text=True) as job:
        while not any(draft.stat().st_size for draft in Path().glob(".*/out.mp4")):
            assert job.poll() is None
            time.sleep(0.02)
        job.send_signal(ending)
        assert (job.wait(30), job.stderr.read()) == (130, "")
    assert sorted(path.name for path in Path().iterdir()) == ["out.mp4", "thing.png"]
    assert Path("out.mp4").read_text() == "precious"


@posix
@pytest.mark.parametrize("name", ["out.mp4", "out_#.png"])
def test_a_full_disk_leaves_the_old_output(name):
    old = Path(name.replace("#", "0"))
    old.write_text("precious")
    limited = ["sh", "-c", 'ulimit -f 100; exec "$@"', "sh", *COMMAND[:-1], name]
    job = subprocess.run(limited, capture_output=True, text=True)
    assert job.returncode == 1
    assert re.fullmatch(f"arcolor: error: Cannot write {old}: File too large.\n", job.stderr)
    assert {path.name for path in Path().iterdir()} == {old.name, "thing.png"}
    assert old.read_text() == "precious"


@posix
def test_progress_shows_on_a_terminal_alone():
    assert subprocess.run([*COMMAND, "--frames", "5"], capture_output=True, check=True).stderr == b""
    ours, theirs = os.openpty()
    subprocess.run([*COMMAND, "--frames", "5"], stderr=theirs, env=os.environ | {"TERM": "xterm"}, check=True)
    shown = re.sub(r"\x1b\[[0-9;?]*\w", "", os.read(ours, 99999).decode())
    assert re.search(r"5/5 frames, [0-9.]+ fps, [0-9:]+ left", shown)
    assert len(read_video("out.mp4")[0]) == 5


def test_a_smaller_render_goes_where_at_says():
    Image.new("RGB", (40, 30), (10, 20, 30)).save("plate.png")
    Image.new("RGBA", (8, 6), (200, 0, 0, 255)).save("small.png")
    run("composite", "plate.png", "small.png", "--at", "-2,20", "--method", "none", "-o", "out.png")
    wanted = np.full((30, 40, 3), (10, 20, 30))
    wanted[20:26, :6] = 200, 0, 0
    np.testing.assert_array_equal(Image.open("out.png"), wanted)
