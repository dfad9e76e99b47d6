"""Tells from a container's own structure whether a file was cut short. Most decoders read such a file in silence."""

import re
import struct
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from arcolor.errors import MediaError

_HEADER = 2**16  # Bytes that hold the description of any usual file.
_MOST_BOXES = 100_000  # A fragmented film of several hours has fewer. The rest is not looked at.
_ASF_HEADER = uuid.UUID("75b22630-668e-11cf-a6d9-00aa0062ce6c").bytes_le
_ASF_PROPERTIES = uuid.UUID("8cabdca1-a947-11cf-8ee4-00c00c205365").bytes_le
_MXF_PARTITION = bytes.fromhex("060e2b34020501010d01020101")
_MATROSKA_SEGMENT = bytes.fromhex("18538067")


def check_whole(path: Path) -> None:
    """A format that cannot tell passes."""
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(_HEADER)
        is_cut = next((test for magic, test in _FORMATS if re.match(magic, head, re.DOTALL)), None)
        if is_cut and is_cut(file, head, size):
            raise MediaError(f"{path} is cut short: it ends before its header says that it does.")


def _read(file: BinaryIO, start: int, count: int) -> bytes:
    file.seek(max(start, 0))
    return file.read(count)


def _heif_is_cut(file: BinaryIO, head: bytes, size: int) -> bool:
    """Each box states its size. Phones append other things after the last, so only those with the picture count."""
    start = 0
    for _ in range(_MOST_BOXES):
        header = _read(file, start, 16)
        length = int.from_bytes(header[8:] if header[:4] == b"\0\0\0\1" else header[:4])
        if len(header) < 8 or length < 8:
            return False
        start += length
        if start >= size:
            return start > size and header[4:8] in (b"meta", b"mdat", b"moov")
    return False


def _matroska_is_cut(file: BinaryIO, head: bytes, size: int) -> bool:
    before, _, rest = head[:256].partition(_MATROSKA_SEGMENT)
    if not rest:
        return False
    width = 9 - rest[0].bit_length()  # Leading zeros give the number's length.
    unknown = (1 << 7 * width) - 1
    length = int.from_bytes(rest[:width]) & unknown
    return length != unknown and size < len(before) + len(_MATROSKA_SEGMENT) + width + length


def _avi_is_cut(file: BinaryIO, head: bytes, size: int) -> bool:
    end = 0
    while (chunk := _read(file, end, 8)).startswith(b"RIFF") and chunk[4:] != b"\xff" * 4:
        end += 8 + int.from_bytes(chunk[4:], "little")
    return size < end - 8  # Some writers count the header twice.


def _asf_is_cut(file: BinaryIO, head: bytes, size: int) -> bool:
    properties = head.partition(_ASF_PROPERTIES)[2]
    if len(properties) < 76:
        return False
    stated, flags = struct.unpack_from("<24xQ40xI", properties)
    is_broadcast = flags & 1  # Its sizes are then not filled in.
    return not is_broadcast and bool(size < stated)


def _mxf_is_cut(file: BinaryIO, head: bytes, size: int) -> bool:
    """The first partition says where the last begins."""
    start = 17 + (head[16] & 0x7F if len(head) > 16 and head[16] & 0x80 else 0)
    footer = int.from_bytes(head[start + 24 : start + 32])
    return footer > 0 and size < footer + len(_MXF_PARTITION)


def _flv_is_cut(file: BinaryIO, head: bytes, size: int) -> bool:
    stated = head.partition(b"\0\x08filesize\0")[2][:8]
    return len(stated) == 8 and bool(size < struct.unpack(">d", stated)[0])


def _ivf_is_cut(file: BinaryIO, head: bytes, size: int) -> bool:
    start = 32
    while start < size:
        start += 12 + int.from_bytes(_read(file, start, 4), "little")
    return start > size


def _ogg_is_cut(file: BinaryIO, head: bytes, size: int) -> bool:
    """Each page states its size, and the last is flagged as such."""
    start, is_last = 0, False
    while len(header := _read(file, start, 27)) == 27 and header.startswith(b"OggS"):
        start += 27 + header[26] + sum(file.read(header[26]))
        is_last = bool(header[5] & 4)
    return start > size or not is_last


def _gif_is_cut(file: BinaryIO, head: bytes, size: int) -> bool:
    return b"\0;" not in _read(file, size - 16, 16)


def _y4m_is_cut(file: BinaryIO, head: bytes, size: int) -> bool:
    """All frames are of one size, which is the distance between the first two."""
    first = head.find(b"\nFRAME\n") + 1
    second = _read(file, first + 1, 2**27).find(b"FRAME\n") + 1
    return first > 0 and second > 0 and (size - first) % second != 0


_FORMATS: list[tuple[bytes, Callable[[BinaryIO, bytes, int], bool]]] = [
    (rb".{4}ftyp(hei[cxms]|mif1|avi[fs])", _heif_is_cut),
    (rb"\x1a\x45\xdf\xa3", _matroska_is_cut),
    (rb"RIFF.{4}AVI ", _avi_is_cut),
    (re.escape(_ASF_HEADER), _asf_is_cut),
    (re.escape(_MXF_PARTITION), _mxf_is_cut),
    (rb"FLV\x01", _flv_is_cut),
    (rb"DKIF", _ivf_is_cut),
    (rb"OggS", _ogg_is_cut),
    (rb"GIF8[79]a", _gif_is_cut),
    (rb"YUV4MPEG2", _y4m_is_cut),
]
