"""What each kind of video file is encoded with."""

from typing import NamedTuple


class Codec(NamedTuple):
    name: str
    pixel_format: str
    options: dict[str, str]
    even: bool = False
    """Whether it takes only even sizes. The last row or column of an odd one is then repeated."""


_H264 = Codec("libx264", "yuv420p", {"crf": "16", "preset": "veryfast", "bf": "0"}, even=True)
_VP9 = Codec("libvpx-vp9", "yuv420p", {"crf": "16", "b": "0", "cpu-used": "5", "row-mt": "1", "auto-alt-ref": "0"})
MJPEG = Codec("mjpeg", "yuvj420p", {"qmin": "1", "qmax": "2"})
_PRORES = Codec("prores_ks", "yuva444p10le", {"profile": "4444"})
OPAQUE = {".mp4": _H264, ".m4v": _H264, ".mov": _H264, ".mkv": _H264, ".webm": _VP9, ".avi": MJPEG}
WITH_ALPHA = {".mov": _PRORES, ".webm": _VP9._replace(pixel_format="yuva420p")}
