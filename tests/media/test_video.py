"""Video in and out, and sequences."""

from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest
from media_files import read_sound, read_video, refusal, run, write_video
from PIL import Image
from scenes import disc, levels_apart, noise, photo, with_alpha

from arcolor.media.opening import open_clip
from arcolor.media.picture import Reading

SIZE = 64, 48
PLAIN = "--method", "none"


@pytest.fixture(autouse=True)
def _nothing(elsewhere):
    Image.new("RGBA", SIZE).save("nothing.png")


def clip(name):
    return open_clip(Path(name), Reading())


def counting(count, size=SIZE):
    """Frames whose grey is five times their index."""
    return [np.full((*size[::-1], 3), 5 * index, np.uint8) for index in range(count)]


def numbers(frames):
    return [round(np.mean(frame[..., :3]) / 5) for frame in frames]


def load(folder):
    return [np.asarray(Image.open(path)) for path in sorted(Path(folder).iterdir())]


@pytest.mark.parametrize("bits", [8, 10])
@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize(("matrix", "red", "blue"), [(6, 0.299, 0.114), (1, 0.2126, 0.0722)], ids=["601", "709"])
def test_matrices_ranges_and_depths(matrix, red, blue, full, bits):
    rgb = np.kron(noise((4, 3), 3), np.ones((16, 16, 1))) / 255
    luma = rgb @ (red, 1 - red - blue, blue)
    planes = np.array([luma, (rgb[..., 2] - luma) / (2 - 2 * blue), (rgb[..., 0] - luma) / (2 - 2 * red)])
    step = 2 ** (bits - 8)
    scale, offset = ([2**bits - 1] * 3, 0) if full else ([219 * step, 224 * step, 224 * step], 16 * step)
    codes = np.rint(planes.T * scale + (offset, 128 * step, 128 * step)).T.astype(f"u{bits // 5}", order="C")
    layout = "yuv444p" if bits == 8 else "yuv444p10le"
    frame = av.VideoFrame(*SIZE, layout)
    for plane, values in zip(frame.planes, codes, strict=True):
        plane.update(values)
    tags = {"colorspace": matrix, "color_range": 1 + full, "color_primaries": matrix, "color_trc": matrix}

    def tag(thing):
        for name, value in tags.items():
            setattr(thing, name, value)

    tag(frame)
    write_video("a.mkv", [frame], "ffv1", layout, prepare=lambda stream: tag(stream.codec_context))
    pixels = clip("a.mkv").first.pixels
    assert pixels.itemsize == bits // 5
    assert levels_apart(pixels / (1 if bits == 8 else 257), 255 * rgb) < 1.7

    for name in ("out.mp4", "out.webm"):
        run("composite", "a.mkv", "nothing.png", "-o", name)
        with av.open(name) as container:
            written = next(container.decode(video=0))
        assert {name: getattr(written, name) for name in tags} == tags
        assert levels_apart(read_video(name)[0][0, 8::16, 8::16], 255 * rgb[8::16, 8::16]) < 6


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_rotation(degrees, mirrored):
    stored = noise(SIZE, 3)
    write_video("a.MOV", [stored], "qtrle", "rgb24", prepare=lambda s: s.set_display_rotation(degrees, hflip=mirrored))
    wanted = np.rot90(stored, degrees // 90)[:, :: -1 if mirrored else 1]
    np.testing.assert_array_equal(clip("a.MOV").first.pixels, wanted)


@pytest.mark.parametrize(
    ("name", "codec", "layout"),
    [("a.mov", "prores_ks", "yuva444p10le"), ("a.mov", "qtrle", "argb"), ("a.webm", "libvpx-vp9", "yuva420p")],
)
def test_alpha_comes_in(name, codec, layout):
    cover = disc(SIZE, soft=8)
    options = {"lossless": "1"} if "vp9" in codec else {}
    write_video(name, [with_alpha(np.full((48, 64, 3), 255, np.uint8), cover)] * 3, codec, layout, **options)
    run("composite", "nothing.png", name, "-o", "out/", *PLAIN)
    assert levels_apart(np.array(load("out")), cover[..., None]) <= 2


@pytest.mark.parametrize("name", ["out.mov", "out.webm", "out_#.png"])
def test_the_matched_layer_goes_out_with_alpha(make, name):
    layer = with_alpha(photo("coffee", SIZE), disc(SIZE, soft=8))
    Image.fromarray(layer).save("layer.png")
    write_video("a.mkv", [photo("rocket", SIZE)] * 2)
    run("composite", "a.mkv", "layer.png", "--matched-only", "--method", "blend", "-o", name)
    pixels, wanted = clip(name).first.pixels, make("blend").layer(photo("rocket", SIZE), layer)
    error = np.abs(pixels / (257 if pixels.itemsize == 2 else 1) - wanted)
    assert error[..., 3].mean() < 1
    assert error[layer[..., 3] == 255].mean() < 5


@pytest.mark.parametrize("name", ["out.mp4", "out.mkv", "out.webm"])
def test_a_variable_frame_rate_is_kept(name):
    times = [0, 33, 50, 200, 233, 700, 733]
    write_video("a.mp4", counting(7), "libx264", "yuv420p", times=times)
    run("composite", "a.mp4", "nothing.png", "-o", name)
    frames, seconds = read_video(name)
    assert numbers(frames) == list(range(7))
    np.testing.assert_allclose(seconds * 1000, times, atol=0.5)


@pytest.mark.parametrize(
    ("source", "codec", "name"),
    [
        ("a.mp4", "aac", "out.mp4"),
        ("a.mov", "pcm_s16le", "out.mp4"),
        ("a.mp4", "aac", "out.webm"),
        ("a.mp4", "aac", "out.avi"),
    ],
)
@pytest.mark.parametrize(("span", "start", "length"), [("0:", 0, 1), ("9:24", 0.3, 0.5)])
def test_sound_stays_in_step(source, codec, name, span, start, length):
    write_video(source, counting(30), "libx264", "yuv420p", sound=codec)
    run("composite", source, "nothing.png", "-o", name, "--frames", span)
    (frames, seconds), (samples, moments) = read_video(name), read_sound(name)
    assert numbers(frames) == list(range(round(30 * start), round(30 * (start + length))))
    np.testing.assert_allclose(seconds - seconds[0], np.arange(len(frames)) / 30, atol=0.001)
    tolerance = 0.022 if "avi" in name else 0.005  # AVI has no timestamps, so a part starts on a whole packet.
    assert moments[np.argmax(samples > 0.2)] - seconds[0] == pytest.approx(0.5 - start, abs=tolerance)
    assert moments[-1] == pytest.approx(length, abs=0.05)


def test_an_odd_size_is_padded_only_for_h264(capsys):
    write_video("a.mkv", [photo("coffee", (63, 47))] * 2)
    for name, shape in (("out.mp4", (48, 64)), ("out.webm", (47, 63)), ("out.avi", (47, 63))):
        run("composite", "a.mkv", "nothing.png", "--resize", "-o", name)
        frames = read_video(name)[0]
        assert frames.shape[1:3] == shape
        assert np.abs(frames[:, :47, :63] - photo("coffee", (63, 47)).astype(int)).mean() < 7
        assert ("even size" in capsys.readouterr().err) == (name == "out.mp4")


def test_anamorphic_pixels_keep_their_shape():
    def widen(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(4, 3)

    write_video("a.mp4", counting(2), "libx264", "yuv420p", prepare=widen)
    run("composite", "a.mp4", "nothing.png", "-o", "out.mp4")
    with av.open("out.mp4") as container:
        assert container.streams.video[0].sample_aspect_ratio == Fraction(4, 3)


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.avi", "a.ts"])
@pytest.mark.parametrize("open_gop", [0, 1])
def test_any_frames_can_be_picked(name, open_gop):
    options = {"x264-params": f"keyint=7:scenecut=0:bframes=3:b-adapt=0:open-gop={open_gop}", "crf": "5"}
    write_video(name, counting(50), "libx264", "yuv420p", **options)
    for wanted in ([0, 0, 1, 6, 30, 31, 49], [13, 14], [21], list(range(50))):
        assert numbers(picture.pixels for picture in clip(name).read(wanted)) == wanted


@pytest.mark.parametrize(
    ("rate", "wanted"), [(15, [0, 0, 1, 1, 2, 2]), (60, [0, 2, 4, 6, 8, 10]), (24, [0, 1, 2, 2, 3, 4])]
)
def test_clips_pair_by_time(rate, wanted):
    write_video("camera.mp4", counting(6), "libx264", "yuv420p")
    write_video("rendered.mkv", [with_alpha(each, 255) for each in counting(12)], layout="bgra", rate=rate)
    run("composite", "camera.mp4", "rendered.mkv", "-o", "out/", *PLAIN)
    assert numbers(load("out")) == wanted


@pytest.mark.parametrize("name", ["ré ndu/r_%d.PNG", "ré ndu/r_#.png", "ré ndu"])
def test_a_sequence_in_numeric_order_pairs_by_number(capsys, name):
    Path("ré ndu").mkdir()
    for number, frame in enumerate(counting(4), 98):
        Image.fromarray(with_alpha(frame, 255)).save(f"ré ndu/r_{number}.PNG")
    Path("ré ndu/._r_98.PNG").write_text("what macOS leaves behind")
    write_video("camera.mkv", counting(5), times=[0, 10, 500, 510, 900])
    run("composite", "camera.mkv", name, "-o", "out.mp4", *PLAIN)
    assert numbers(read_video("out.mp4")[0]) == [0, 1, 2, 3, 3]
    assert "ends 1 frame(s) before camera.mkv" in capsys.readouterr().err

    run("composite", name, "nothing.png", "-o", "part/p_####.jpg", "--frames", "1:3")
    assert sorted(path.name for path in Path("part").iterdir()) == ["p_0099.jpg", "p_0100.jpg"]
    run("composite", name, "nothing.png", "-o", "out.mp4", "--fps", "29.97")
    np.testing.assert_allclose(read_video("out.mp4")[1], np.arange(4) * 1.001 / 30)


def test_what_can_be_wrong_with_a_sequence(capfd):
    Path("in").mkdir()
    for number in (8, 9, 11):
        Image.new("RGB", SIZE).save(f"in/a_{number:04d}.png")

    def failure(name="in/a_%04d.png", output="out/b_####.png"):
        return refusal(capfd, "composite", name, "nothing.png", "-o", output)

    assert "a_0010.png is missing" in failure()
    Image.new("RGB", (9, 9)).save("in/a_0010.png")
    assert "a_0010.png is 9x9 but" in failure()
    Path("in/a_0010.png").write_bytes(b"")
    assert "a_0010.png is empty" in failure(output="out.mp4")
    assert "also an input" in failure("in", "in/a_####.png")
    assert "No picture matches" in failure("in/b_%04d.png")
    Image.new("RGB", SIZE).save("in/b_1.png")
    assert "several sequences" in failure("in")


@pytest.mark.parametrize("name", ["a.mp4", "a.mov", "a.mkv", "a.avi"])
@pytest.mark.parametrize("share", [0.001, 0.5, 0.98])
def test_a_truncated_video(capfd, name, share):
    write_video(name, [noise(SIZE, 3, seed) for seed in range(20)], "mpeg4", "yuv420p")
    whole = Path(name).read_bytes()
    Path(name).write_bytes(whole[: int(len(whole) * share)])
    Path("out.mp4").write_text("precious")
    line = refusal(capfd, "composite", name, "nothing.png", "-o", "out.mp4")
    assert name in line
    assert "cut short" in line


def test_a_huge_video_is_refused_from_its_header(capfd):
    Path("a.y4m").write_bytes(b"YUV4MPEG2 W20000 H2 F25:1 C420\nFRAME\n" + bytes(60000))
    assert "a.y4m is 20000x2, but the limit" in refusal(capfd, "composite", "a.y4m", "nothing.png", "-o", "out.mp4")


def test_a_title_in_an_old_encoding():
    write_video("a.avi", counting(2), "mpeg4", "yuv420p", prepare=lambda stream: stream.metadata.update(title="cafe"))
    Path("a.avi").write_bytes(Path("a.avi").read_bytes().replace(b"cafe", b"caf\xe9"))
    assert b"caf\xe9" in Path("a.avi").read_bytes()
    run("composite", "a.avi", "nothing.png", "-o", "out.mp4")
    assert numbers(read_video("out.mp4")[0]) == [0, 1]


def test_a_name_is_only_ever_a_file(capfd):
    write_video("a.mkv", counting(2))
    Path("list.mp4").write_text("ffconcat version 1.0\nfile a.mkv\n")
    assert "does not exist" in refusal(capfd, "composite", "concat:a.mkv|a.mkv", "nothing.png", "-o", "out.mp4")
    assert "neither a video" in refusal(capfd, "composite", "list.mp4", "nothing.png", "-o", "out.mp4")
    if Path().resolve().drive:
        return  # Windows has no colons in names.
    Path("a.mkv").rename("subfile:100%d #1.mkv")
    run("composite", "subfile:100%d #1.mkv", "nothing.png", "-o", "md5:out.mp4")
    assert numbers(read_video("md5:out.mp4")[0]) == [0, 1]
