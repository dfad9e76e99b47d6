"""What each kind of video file is encoded with."""

from typing import NamedTuple

from arcolor.errors import ArgumentError

USUAL_QUALITY = 70


class Codec(NamedTuple):
    encoder: str
    pixel_format: str
    options: dict[str, str]
    even: bool = False
    """Whether it takes only even sizes. The last row or column of an odd one is then repeated."""

    @property
    def is_deep(self) -> bool:
        return "p10" in self.pixel_format


# The first is the usual one.
OPAQUE = {
    ".mp4": ("h264", "hevc"),
    ".m4v": ("h264",),
    ".mov": ("h264", "hevc", "prores"),
    ".mkv": ("h264", "hevc", "prores", "vp9"),
    ".webm": ("vp9",),
    ".avi": ("mjpeg",),
}
WITH_ALPHA = {".mov": ("prores",), ".webm": ("vp9",)}
NAMES = "h264", "hevc", "prores", "vp9", "mjpeg"


def choose(
    suffix: str, name: str | None = None, quality: int | None = None, *, alpha: bool = False, deep: bool = False
) -> Codec:
    """With `deep`, one of 10 bits if the file can hold it and no other is named. `quality` is from 1 to 100."""
    names = (WITH_ALPHA if alpha else OPAQUE)[suffix]
    if name and name not in names:
        kind = f"{suffix} file with alpha" if alpha else f"{suffix} file"
        raise ArgumentError(f"A {kind} can hold {' or '.join(names)}, but not {name}.")
    loss = 1 - (quality or USUAL_QUALITY) / 100
    crf = str(max(round(52 * loss), 1))
    match name or ("hevc" if deep and "hevc" in names else names[0]):
        case "h264":
            return Codec("libx264", "yuv420p", {"crf": crf, "preset": "veryfast", "bf": "0"}, even=True)
        case "hevc":
            options = {
                "crf": crf,
                "preset": "veryfast",
                "x265-params": f"log-level=none:bframes=0:lossless={not loss:d}",
            }
            return Codec("libx265", "yuv420p10le", options, even=True)
        case "prores" if alpha:
            return Codec("prores_ks", "yuva444p10le", {"profile": "4444"})
        case "prores":
            profile = ("hq", "hq", "standard", "lt", "proxy")[int(5 * loss)]
            return Codec("prores_ks", "yuv422p10le", {"profile": profile}, even=True)
        case "vp9":
            options = {"crf": crf, "b": "0", "cpu-used": "5", "row-mt": "1", "auto-alt-ref": "0"}
            return Codec("libvpx-vp9", "yuva420p" if alpha else "yuv420p", options)  # PyAV's has only 8 bits.
    step = round(31 ** (loss**1.5))
    return Codec("mjpeg", "yuvj420p", {"qmin": str(max(step - 1, 1)), "qmax": str(step)})


def choose_live(suffix: str) -> Codec:
    """Returns the usual codec, set to keep up with a camera. H.264 is then far quicker, and twice as large."""
    codec = choose(suffix)
    return codec._replace(options=codec.options | {"preset": "ultrafast"}) if "preset" in codec.options else codec
