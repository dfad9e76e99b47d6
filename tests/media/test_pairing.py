"""Which frames are read, and which render lands on which."""

from pathlib import Path

import av
import numpy as np
import pytest
from media_files import read_sound, refusal, run, write_video
from PIL import ExifTags, Image

pytestmark = pytest.mark.usefixtures("elsewhere")
SIZE, STEP, NOTHING = (64, 48), 6, -1
BLACK = np.zeros((*SIZE[::-1], 3), np.uint8)


def grey(number, mode="RGBA"):
    """A picture whose level tells its number."""
    return Image.new("RGB", SIZE, (STEP * (number + 1),) * 3).convert(mode)


def save(folder, names, numbers=None, mode="RGBA"):
    Path(folder).mkdir()
    for name, number in zip(names, numbers or range(len(names)), strict=True):
        grey(number, mode).save(Path(folder, name if isinstance(name, str) else f"{name:04d}.png"))
    return folder


def plate(milliseconds):
    write_video("plate.mp4", [BLACK] * len(milliseconds), "libx264", "yuv420p", rate=25, times=milliseconds, bf="0")
    return "plate.mp4"


def nothing():
    Image.new("RGBA", SIZE).save("nothing.png")
    return "nothing.png"


def landed(*arguments, method="none"):
    run("composite", *arguments, "--method", method, "-o", "out/")
    return [round(Image.open(each).getpixel((32, 24))[1] / STEP) - 1 for each in sorted(Path("out").iterdir())]


@pytest.mark.parametrize("seed", range(4))
def test_renders_stay_in_step_with_a_phone_that_drops_frames_and_jitters(capfd, seed):
    random = np.random.default_rng(seed)
    kept = [0, *sorted(random.choice(range(1, 29), 22, replace=False).tolist()), 29]
    times = [40 * each + int(random.integers(-4, 5)) * (each > 0) for each in kept]
    assert landed(plate(times), save("render", range(30))) == kept
    assert "paired by time" in capfd.readouterr().err


def test_one_render_for_each_frame_is_paired_in_order(capfd):
    assert landed(plate([0, 40, 80, 200, 240]), save("render", range(5))) == [0, 1, 2, 3, 4]
    assert not capfd.readouterr().err


def test_a_part_lands_on_its_numbers():
    save("plate", range(1001, 1007), [NOTHING] * 6, "RGB")
    assert landed("plate", save("render", [1003, 1004])) == [NOTHING, NOTHING, 0, 1, NOTHING, NOTHING]


@pytest.mark.parametrize("flags", [("--start", 2), ("--start", "rendered=2"), ("--start", 2, "--frames", "1:6")])
def test_nothing_is_drawn_outside_a_part_that_is_placed(flags):
    expected = [NOTHING, NOTHING, 0, 1, NOTHING, NOTHING]
    found = landed(plate(range(0, 240, 40)), save("render", [5, 6]), *flags)
    assert found == expected["--frames" in flags :]


def test_the_passes_of_a_part_leave_the_other_frames_alone():
    save("plate", range(4), [20] * 4, "RGB")
    grey(10, "RGB").save("real.png")
    grey(5, "RGB").save("shadow.png")
    flags = "--real", "real.png", "--shadow", "shadow.png", "--start", "rendered=1"
    found = landed("plate", save("render", [0, 1], mode="RGB"), *flags, method="auto")
    assert found[0] == found[3] == 20
    assert max(found[1:3]) < 20


def test_a_place_that_is_unclear_or_impossible_names_the_flag(capfd):
    inputs = plate(range(0, 160, 40)), save("render", [5, 6])
    for start in ("9", "mask=1", "x"):
        assert "--start" in refusal(capfd, "composite", *inputs, "--start", start, "-o", "a.mp4")
    assert landed(*inputs) == [0, 1, 1, 1]
    assert "--start" in capfd.readouterr().err


@pytest.mark.parametrize(
    "names",
    [
        ["IMG_9998.JPG", "IMG_9999.JPG", "IMG_0001.JPG"],
        ["DSC0101.JPG", "dsc0102.jpg", "DSC0104.jpeg"],
        ["2024-05-31_23-59-50.jpg", "2024-06-01_00-00-00.jpg", "2024-06-01_00-00-10.jpg"],
        ["PXL_20240531_235950123.png", "PXL_20240601_000000456.png", "PXL_20240601_000000457.png"],
    ],
)
def test_photographs_come_in_the_order_taken(capfd, names):
    assert landed(save("shots", names, mode="RGB"), nothing()) == [0, 1, 2]
    assert ("skip 1 photograph" in capfd.readouterr().err) == names[0].startswith("DSC")


def test_exif_times_order_photographs_whose_counter_was_reset():
    Path("shots").mkdir()
    for number, name in enumerate(["IMG_0412.JPG", "IMG_0001.JPG", "IMG_0002.JPG"]):
        exif = Image.Exif()
        exif[ExifTags.IFD.Exif] = {ExifTags.Base.DateTimeOriginal: f"2024:05:31 10:20:0{number}"}
        grey(number, "RGB").save(Path("shots", name), exif=exif)
    assert landed("shots", nothing()) == [0, 1, 2]


def test_a_gap_in_a_render_is_an_error_even_in_jpeg(capfd):
    render = save("render", ["1.jpg", "3.jpg"], mode="RGB")
    assert "2.jpg is missing" in refusal(capfd, "composite", nothing(), render, "-o", "a.mp4")


@pytest.mark.parametrize(("name", "kind"), [("a.png", "PNG"), ("a.webp", "WEBP"), ("a.avif", "AVIF"), ("a.jpg", "GIF")])
def test_an_animation_plays_whatever_its_name(name, kind):
    first, *others = map(grey, range(3))
    first.save(name, kind, save_all=True, append_images=others, duration=[40, 120, 40], lossless=True)
    assert landed(plate(range(0, 200, 40)), name) == [0, 1, 1, 1, 2]


def test_a_clip_that_is_cut_at_an_open_gop_gives_what_decodes():
    options = {"x264-params": "open-gop=1:keyint=8:bframes=3:b-adapt=0:scenecut=0"}
    write_video("whole.mkv", [np.asarray(grey(each)) for each in range(20)], "libx264", "yuv420p", **options)
    with av.open("whole.mkv") as whole, av.open("cut.mkv", "w") as cut:
        stream, packets = cut.add_stream_from_template(whole.streams[0]), [each for each in whole.demux() if each.size]
        for packet in packets[[index for index, each in enumerate(packets) if each.is_keyframe][1] :]:
            packet.stream = stream
            cut.mux(packet)
    assert landed("cut.mkv", nothing()) == list(range(8, 20))


def test_a_clip_that_turns_midway_is_not_stretched(capfd):
    for name, shape in ("a.h264", (48, 64, 3)), ("b.h264", (64, 48, 3)):
        write_video(name, [np.full(shape, 200, np.uint8)] * 2, "libx264", "yuv420p", bf="0")
    Path("call.h264").write_bytes(Path("a.h264").read_bytes() + Path("b.h264").read_bytes())
    run("composite", "call.h264", nothing(), "-o", "out/")
    assert np.count_nonzero(np.asarray(Image.open(max(Path("out").iterdir())))[24, :, 1] > 100) == 36
    assert "48x64" in capfd.readouterr().err


def test_sound_that_starts_late_stays_in_step_in_avi():
    write_video("early.mkv", [BLACK] * 30, sound="pcm_s16le")
    with av.open("early.mkv") as early, av.open("late.mkv", "w") as late:
        streams = [late.add_stream_from_template(each) for each in early.streams]
        for packet in (each for each in early.demux() if each.size):
            packet.pts = packet.dts = packet.pts + 200 * (packet.stream.type == "audio")
            packet.stream = streams[packet.stream_index]
            late.mux(packet)
    run("composite", "late.mkv", nothing(), "-o", "out.avi")
    samples, times = read_sound("out.avi")
    assert times[np.argmax(np.abs(samples) > 0.2)] == pytest.approx(0.7, abs=0.01)
