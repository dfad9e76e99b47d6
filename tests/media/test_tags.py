"""Mattes, what files say about themselves, and what an output keeps of that."""

import zlib
from fractions import Fraction
from pathlib import Path

import av
import cv2
import numpy as np
import OpenEXR
import pytest
from av.video.reformatter import VideoReformatter
from media_files import refusal, run, write_png, write_video
from PIL import ExifTags, Image
from scenes import levels_apart, photo

from arcolor.media.opening import open_clip
from arcolor.media.picture import Reading
from arcolor.media.stills.formats import read_picture
from arcolor.media.video.pixel_formats import ACCURATE
from arcolor.media.video.planes import quick_rgb, quick_yuv420p

pytestmark = pytest.mark.usefixtures("elsewhere")
SIZE, TAGS, IFD = (64, 48), ExifTags.Base, ExifTags.IFD
HALVES = np.tile(np.repeat(np.uint8([0, 255]), 32)[:, None], (48, 1, 3))


@pytest.fixture(autouse=True)
def _inputs(elsewhere):
    Image.new("RGBA", SIZE).save("nothing.png")


def through(mask):
    Image.new("RGB", SIZE).save("black.png")
    Image.new("RGB", SIZE, "white").save("white.png")
    run("composite", "black.png", "white.png", "--mask", mask, "--method", "none", "--frames", 1, "-o", "out.png")
    return np.asarray(Image.open("out.png"))[24, [8, 56], 1].tolist()


def test_a_grey_matte_with_opaque_alpha_in_prores():
    write_video("matte.mov", [HALVES] * 2, "prores_ks", "yuva444p10le", profile="4444")
    assert through("matte.mov") == pytest.approx([0, 255], abs=2)


@pytest.mark.parametrize(
    ("palette", "expected"), [([9, 0, 90, 128, 0, 0], [0, 255]), ([255] * 3 + [99] * 3, [255, 99])]
)
def test_a_palette_holds_labels_unless_it_is_grey(palette, expected):
    mask = Image.fromarray(HALVES[..., 0] // 255)
    mask.putpalette(palette)
    mask.save("mask.png")
    assert through("mask.png") == pytest.approx(expected, abs=1)


def test_a_png_that_is_tagged_as_display_p3():
    write_png("p3.png", np.full((2, 2, 3), (185, 72, 58)), 2, 8, cICP=bytes([12, 13, 0, 1]))
    assert read_picture(Path("p3.png")).pixels[0, 0].tolist() == pytest.approx([200, 60, 50], abs=2)


@pytest.mark.skipif(not cv2.haveImageWriter("a.avif"), reason="this build of OpenCV lacks AVIF")
@pytest.mark.parametrize("depth", [10, 12])
def test_avif_keeps_its_depth(depth):
    ramp = np.tile(np.arange(500, 564, dtype=np.uint16)[:, None] + np.uint16([0, 100, 200]), (48, 1, 1))
    cv2.imwrite("a.avif", ramp, [cv2.IMWRITE_AVIF_DEPTH, depth, cv2.IMWRITE_AVIF_QUALITY, 100])
    assert np.abs(read_picture(Path("a.avif")).pixels / 65535 * (2**depth - 1) - ramp[..., ::-1]).max() < 1.5


def test_the_first_part_of_an_exr_names_the_space_of_all():
    def part(name, **header):
        return OpenEXR.Part({"type": OpenEXR.scanlineimage, **header}, {"RGB": np.tile(red, (4, 4, 1))}, name)

    red = np.float32([0.32495, 0.08132, 0.04187])
    OpenEXR.File([part("sky", colorInteropID="lin_ap1_scene"), part("beauty")]).write("a.exr")
    light = read_picture(Path("a.exr"), Reading(layer="beauty")).pixels[0, 0, :3]
    assert light == pytest.approx([0.5, 0.05, 0.03], abs=0.002)


def test_naming_a_clips_own_space_changes_nothing():
    def as_pq(stream):
        stream.codec_context.color_primaries, stream.codec_context.color_trc = 9, 16

    write_video("pq.mkv", [HALVES // 2], "libx264", "yuv420p", prepare=as_pq)
    tagged, named = (open_clip(Path("pq.mkv"), Reading(named=each)) for each in (None, "Rec.2100-PQ - Display"))
    assert tagged.encoding.hdr == "PQ"
    assert np.array_equal(tagged.first.pixels, named.first.pixels)


def test_a_config_that_nothing_uses_is_refused(capfd):
    assert "--ocio" in refusal(capfd, "composite", "nothing.png", "nothing.png", "--ocio", "a.ocio", "-o", "a.png")


@pytest.mark.parametrize("name", ["out.jpg", "out.png"])
@pytest.mark.parametrize("flags", [(), ("--keep-location",)])
def test_a_photograph_keeps_its_tags_but_not_its_turn_or_its_place(name, flags):
    exif = Image.Exif()
    exif.update({TAGS.Orientation: 6, TAGS.Model: "Box Brownie", IFD.GPSInfo: {1: "N"}})
    exif[IFD.Exif] = {TAGS.DateTimeOriginal: "2024:05:31 10:20:30"}
    Image.new("RGB", SIZE[::-1]).save("in.jpg", exif=exif)
    run("composite", "in.jpg", "nothing.png", *flags, "-o", name)
    kept = Image.open(name).getexif()
    assert (kept[TAGS.Model], kept.get_ifd(IFD.Exif)[TAGS.DateTimeOriginal]) == ("Box Brownie", "2024:05:31 10:20:30")
    assert TAGS.Orientation not in kept
    assert bool(kept.get_ifd(IFD.GPSInfo)) == bool(flags)


@pytest.mark.parametrize("name", ["out.mov", "out.mkv"])
@pytest.mark.parametrize("flags", [(), ("--keep-location",)])
def test_a_clip_keeps_its_tags_but_not_its_place(name, flags):
    tags = {"creation_time": "2024-05-31T10:20:30Z", "com.apple.quicktime.model": "Phone", "location": "+51.5-000.1/"}
    write_video("in.mkv", [HALVES] * 2, prepare=lambda stream: stream.container.metadata.update(tags))
    run("composite", "in.mkv", "nothing.png", *flags, "-o", name)
    with av.open(name) as output:
        kept = {key.lower(): value for key, value in output.metadata.items()}
    assert kept["creation_time"].startswith("2024-05-31T10:20:30")
    assert kept["com.apple.quicktime.model"] == "Phone"
    assert ("location" in kept) == bool(flags)


@pytest.mark.parametrize(
    "command", [("composite", "in.mp4", "nothing.png"), ("demo", "--headless", "--source", "in.mp4")]
)
def test_a_pixel_shape_is_kept_with_a_valid_checksum(command):
    def widen(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(4, 3)

    write_video("in.mp4", [HALVES] * 2, "libx264", "yuv420p", prepare=widen)
    run(*command, "-o", "out.mkv")
    with av.open("out.mkv") as output:
        assert output.streams.video[0].sample_aspect_ratio == Fraction(4, 3)
    tracks = Path("out.mkv").read_bytes().split(bytes.fromhex("1654ae6b"))[2]  # The first mention is the index's.
    width = 9 - tracks[0].bit_length()
    body = tracks[width:][: int.from_bytes(tracks[:width]) % 2 ** (7 * width)]
    assert body[:6] == b"\xbf\x84" + zlib.crc32(body[6:]).to_bytes(4, "little")


def test_a_data_track_that_is_dropped_is_named(capfd):
    def add_gyro(stream):
        stream.container.add_data_stream("bin_data")

    write_video("in.ts", [HALVES] * 30, "libx264", "yuv420p", prepare=add_gyro)
    run("composite", "in.ts", "nothing.png", "-o", "out.mp4")
    assert "leaves out the data tracks of in.ts" in capfd.readouterr().err


@pytest.mark.parametrize("matrix", [1, 6])
@pytest.mark.parametrize("levels", [1, 2], ids=["limited", "full"])
def test_the_quick_conversion_agrees_with_ffmpegs_accurate_one(matrix, levels):
    picture = av.VideoFrame.from_ndarray(photo("coffee", (128, 96)), format="rgb24")
    frame = picture.reformat(format="yuv420p", dst_color_range=levels)
    frame.colorspace, frame.color_range = matrix, levels
    accurate = frame.to_ndarray(format="rgb24", interpolation=ACCURATE)
    assert levels_apart(quick_rgb(frame, VideoReformatter()), accurate) <= 2


@pytest.mark.parametrize("matrix", [1, 6])
def test_a_quickly_converted_recording_has_the_colours_that_it_was_given(matrix):
    y, x = np.indices((48, 64))
    rgb = np.dstack([4 * x, 5 * y, 255 - 2 * (x + y)]).astype(np.uint8)
    frame = quick_yuv420p(rgb, matrix)
    frame.colorspace = matrix
    assert levels_apart(frame.to_ndarray(format="rgb24", interpolation=ACCURATE)[2:-2, 2:-2], rgb[2:-2, 2:-2]) <= 2
