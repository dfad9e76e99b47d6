"""`arcolor place`, and the solve behind it."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import trimesh
from footage import LENS, SIZE, film, looking, spot
from media_files import read_sound, read_video, refusal, run, write_exr, write_video
from PIL import Image
from room_shots import BARE, filmed_room, lean, on_table, slip, walked
from scenes import levels_apart, photo
from tone_oracle import decode, encode
from webcam_shots import room

from arcolor import ar
from arcolor.ar.analysis.geometry.markers import printed_sheet
from arcolor.ar.lens import Lens
from arcolor.media.picture import Reading
from arcolor.media.stills.formats import read_picture

pytestmark = pytest.mark.usefixtures("elsewhere")
IN_BLENDER = """
import bpy, json, numpy
from bpy_extras.object_utils import world_to_camera_view as view
from mathutils import Vector

numpy.bool = bool  # Which Blender 3.4's importer still uses.
bpy.ops.wm.read_factory_settings(use_empty=True)
scene, seen = bpy.context.scene, []
scene.render.fps, scene.render.resolution_x, scene.render.resolution_y = 30, 480, 360
bpy.ops.import_scene.gltf(filepath="camera.glb")
camera = next(each for each in scene.objects if each.type == "CAMERA")
for frame in range(30):
    scene.frame_set(frame)
    seen.append([view(scene, camera, Vector((0, 0, z)))[:2] for z in (0, 0.05)])
json.dump(seen, open("seen.json", "w"))
"""


def pixel(pose, point=BARE):
    return "{:.0f},{:.0f}".format(*spot(LENS, pose, point))


@pytest.fixture(scope="module")
def bent():
    """Through a lens that is not the guessed one."""
    lens = Lens(SIZE, LENS.matrix * [[1.1, 1, 1], [1, 1.1, 1], [1, 1, 1]], -0.12 * np.eye(8)[0])
    path, frames = walked(30, lens)
    return lens, path, ar.solve(frames, spot(lens, path[20], BARE), place_frame=20, occlusion=False)


def test_all_is_right_from_the_first_frame_with_the_spot_named_in_a_later_one(bent):
    lens, path, found = bent
    assert max(slip(*each, BARE, lens) for each in zip(found, path, strict=True)) < 1.2
    assert max(map(lean, found, path)) < 0.7
    assert found[0].lens.focal == pytest.approx(lens.focal, rel=0.02)
    assert found[0].lens.distortion[0] == pytest.approx(-0.12, abs=0.04)
    assert np.ptp([each.match.exposure for each in found]) < 0.1


@pytest.mark.parametrize("name", ["camera.gltf", "camera.glb"])
def test_a_saved_camera_loads_as_it_was(bent, name):
    ar.save_camera(name, bent[2])
    np.testing.assert_allclose([each.pose for each in ar.load_camera(name)], [each.pose for each in bent[2]], atol=1e-5)
    assert "Surface" in trimesh.load(name).geometry


@pytest.mark.skipif(not shutil.which("blender"), reason="needs Blender")
def test_in_blender_the_origin_lands_on_the_same_pixel(bent):
    ar.save_camera("camera.glb", bent[2])
    Path("look.py").write_text(IN_BLENDER)
    command = [shutil.which("blender"), "-b", "--python-exit-code", "1", "-P", "look.py"]
    done = subprocess.run(command, capture_output=True, text=True, env={"PATH": os.defpath})
    if "No module named 'numpy'" in done.stdout + done.stderr:
        pytest.skip("Blender's glTF importer needs NumPy")
    assert done.returncode == 0, done.stdout + done.stderr
    seen = (np.array(json.loads(Path("seen.json").read_text())) * (1, -1) + (0, 1)) * SIZE - 0.5
    ours = [[spot(each.lens, each.spot.pose, (0, 0, z / each.spot.metres)) for z in (0, 0.05)] for each in bent[2]]
    assert np.abs(seen - ours)[:, 0].max() < 0.05
    assert np.abs(seen - ours).max() < 1


def test_with_no_spot_named_it_stands_on_the_open_table():
    path, frames = walked(30)
    found = ar.solve(frames, occlusion=False)
    x, y, _ = place = on_table(found[0], path[0])
    assert abs(x) < 0.6
    assert -0.45 < y < 0.4
    assert not (-0.35 < x < -0.07 and -0.03 < y < 0.3)
    assert slip(found[-1], path[-1], place) < 1.5
    assert all(each.lens.shows(each.spot.pose) for each in found)


def test_a_box_in_front_hides_the_object_and_one_behind_does_not():
    path, frames = walked(30)
    is_box = (frames[15] != filmed_room(path[15], box=None)).any(axis=2)
    behind, before = (
        ar.solve(frames, spot(LENS, path[0], point))[15].occlusion for point in ((-0.15, 0.36, 0), (-0.2, -0.15, 0))
    )
    assert before is None
    assert ((behind > 127) & is_box).sum() / ((behind > 127) | is_box).sum() > 0.8


def test_a_cut_is_named_and_the_longer_shot_is_solved_on_both_sides_of_a_blank(capfd):
    frames = [photo("rocket", SIZE)] * 6 + walked(30)[1]
    frames[20:23] = [np.zeros_like(frames[0])] * 3
    write_video("clip.mkv", frames)
    run("place", "clip.mkv", "-o", "out/", "--grain", 0)
    said = capfd.readouterr().err
    assert "solved 27 of 36 frames, with an error of 0." in said
    assert "0 to 5 (another shot, beyond a cut), 20 to 22 (blur" in said
    pictures = [np.array(Image.open(each)) for each in sorted(Path("out").iterdir())]
    changed = [(picture != frame).any(axis=2).mean() for picture, frame in zip(pictures, frames, strict=True)]
    assert [0.005 < each < 0.3 for each in changed] == [False] * 6 + [True] * 14 + [False] * 3 + [True] * 13
    assert not any(changed[:6])


def test_sound_and_timing_are_kept_and_a_saved_camera_gives_the_same_pictures(capfd):
    path, frames = walked(12)
    times = np.cumsum([0, *[40, 60] * 6])[:12].tolist()
    write_video("clip.mkv", frames, times=times, sound="pcm_s16le")
    run("place", "clip.mkv", "--place", pixel(path[0]), "--save-camera", "camera.gltf", "-o", "solved.mkv")
    run("place", "clip.mkv", "--camera", "camera.gltf", "-o", "reused.mkv")
    (solved, seconds), (reused, _) = map(read_video, ("solved.mkv", "reused.mkv"))
    np.testing.assert_allclose(seconds, np.divide(times, 1000), atol=0.001)
    np.testing.assert_array_equal(read_sound("solved.mkv")[0], read_sound("clip.mkv")[0])
    assert np.abs(solved.astype(int) - reused).mean() < 0.5 < np.abs(solved.astype(int) - frames).mean()
    write_video("short.mkv", frames[:5])
    capfd.readouterr()
    assert "solved for 12 frames" in refusal(capfd, "place", "short.mkv", "--camera", "camera.gltf", "-o", "out.mkv")


@pytest.mark.parametrize("size", ["height", "own", "sheet"])
def test_a_real_size_in_a_photograph(size):
    """The cube is 8 cm high. Lengths on the ground are in the sheet's unit."""
    pose, side = looking(40, 0, 9), 80 / printed_sheet.RADIUS
    page = printed_sheet.artwork((297, 210), 3) if size == "sheet" else photo("coffee", (891, 630))
    Image.fromarray(film(page, 297 / printed_sheet.RADIUS, pose)).save("desk.png")
    trimesh.creation.box([0.08 if size == "own" else 7] * 3).export("cube.glb")
    ruler = f"{pixel(pose, (-2, -1, 0))},{pixel(pose, (2, -1, 0))},{4 * printed_sheet.RADIUS / 1000}"
    flags = [] if size == "sheet" else ["--ruler", ruler, "--place", pixel(pose, (0, 0, 0)), "--tilt", 40, "--roll", 0]
    flags += [] if size == "own" else ["--height", 0.08]
    run("place", "desk.png", "cube.glb", *flags, "--fov", 60, "--matched-only", "--softness", 0, "-o", "out.png")
    solid = np.argwhere(np.array(Image.open("out.png"))[..., 3] == 255)[:, ::-1]
    corners = [spot(LENS, pose, np.multiply((x, y, z), side / 2)) for x in (-1, 1) for y in (-1, 1) for z in (0, 2)]
    np.testing.assert_allclose([solid.min(0), solid.max(0)], [np.min(corners, 0), np.max(corners, 0)], atol=3)


def test_in_hdr_the_object_is_as_bright_as_paper_and_the_rest_is_untouched():
    light = np.float32(decode(room((200, 200, 200)) / 255))
    light[:20] = 4
    write_exr("desk.exr", {"RGB": light})
    run(
        "place",
        "desk.exr",
        "--place",
        "240,290",
        "--scale",
        1,
        "--tilt",
        50,
        "--lamp",
        "180,60",
        "--grain",
        0,
        "-o",
        "out.exr",
    )
    made = read_picture(Path("out.exr")).pixels[..., :3]
    np.testing.assert_allclose(made[:100], light[:100], rtol=0.002)
    assert np.median(made[335:340, 235:245]) == pytest.approx(decode(np.array(200 / 255)), rel=0.2)
    assert made[250, 240].max() < 0.2  # The coffee.


def test_a_tripod_holds_the_object_to_the_pixel_and_a_preview_shows_it(capfd):
    write_video("clip.mkv", walked(12)[1][:1] * 8)
    run("place", "clip.mkv", "--grain", 0, "--frames", "2:", "-o", "out/")
    assert "of a camera that stands still" in capfd.readouterr().err
    first, *_, last = (np.array(Image.open(each)) for each in sorted(Path("out").iterdir()))
    assert levels_apart(first, last) <= 1 < levels_apart(first, walked(12)[1][0])
    run("place", "clip.mkv", "--preview", "-o", "sheet.png")
    assert (np.array(Image.open("sheet.png")) == (60, 255, 90)).all(axis=2).sum() > 1000


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("place noise.mkv -o out.mp4", "cannot be followed from any frame"),
        ("place noise.mkv --place 900,5 -o out.mp4", "outside the 160x120 frame"),
        ("place noise.mkv --place 9,5 --place-frame 7 -o out.mp4", "from 0 to 2"),
        ("place noise.mkv --preview -o out.mp4", "one picture"),
        ("place noise.mkv --camera cube.glb -o out.mp4", "holds no camera"),
        ("place noise.mkv --camera cube.glb --fov 50 -o out.mp4", "--fov cannot apply"),
        ("place noise.mkv cube.glb --save-camera cube.glb -o out.mp4", "cube.glb"),
        ("place cube.glb noise.mkv -o out.mp4", "must end in"),
        ("composite noise.mkv cube.glb -o out.mp4", "arcolor place"),
    ],
)
def test_mistakes_lose_nothing(capfd, words, message):
    write_video("noise.mkv", [photo(name, (160, 120)) for name in ("coffee", "rocket", "board")])
    trimesh.creation.box().export("cube.glb")
    Path("out.mp4").write_text("precious")
    assert message in refusal(capfd, *words.split())
    assert Path("out.mp4").read_text() == "precious"


@pytest.mark.parametrize(
    "words", ["place photo.png --save-camera cube.glb", "grade photo.png --reference photo.png --lut look.cube"]
)
def test_an_output_that_was_taken_for_an_input_does_not_replace_it(capfd, words):
    Image.fromarray(photo("coffee", (160, 120))).save("photo.png")
    trimesh.creation.box().export("cube.glb")
    Path("look.cube").write_text("LUT_1D_SIZE 2\n0 0 0\n1 1 1\n")
    before = (file := Path(words.split()[-1])).read_bytes()
    assert "did not write" in refusal(capfd, *words.split(), "-o", "out.png")
    assert file.read_bytes() == before
    file.unlink()
    for _ in range(2):
        run(*words.split(), "-o", "out.png")


def test_a_layer_in_an_exr_merges_in_linear_light_to_the_composite():
    Image.new("RGB", (160, 120), plate := (200, 190, 170)).save("plate.png")
    words = "place", "plate.png", "--place", "60,80", "--grain", 0, "--lamp", "80,35"
    run(*words, "-o", "out.png")
    run(*words, "--matched-only", "-o", "layer.exr")
    layer, made = read_picture(Path("layer.exr"), Reading()).pixels, np.array(Image.open("out.png"))
    assert (made[layer[..., 3] < 0.9] < 170).all(axis=1).sum() > 50  # It has a shadow.
    assert levels_apart(255 * encode(layer[..., :3] + decode(np.divide(plate, 255)) * (1 - layer[..., 3:])), made) < 2


def test_a_late_frame_of_a_photograph_and_a_previews_quality():
    Image.fromarray(photo("coffee", (160, 120))).save("photo.png")
    run("place", "photo.png", "--frames", "99999999:100000000", "-o", "late.png")
    for quality in (10, 100):
        run("place", "photo.png", "--preview", "--quality", quality, "-o", f"{quality}.jpg")
    assert Path("10.jpg").stat().st_size < Path("100.jpg").stat().st_size / 2


def test_a_bare_clip_is_solved_with_no_warning_from_numpy():
    assert all(each.spot for each in ar.solve([np.full((120, 160, 3), (160, 128, 96), np.uint8)] * 3))
