"""Checks on the files that we read, and a way to write that cannot damage an existing one."""

import os
import re
import threading
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from pathlib import Path

from arcolor.errors import MediaError

_UNSUPPORTED = {
    "JPEG XL": rb"\xff\x0a|\0\0\0\x0cJXL ",
    "JPEG 2000": rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
    "a Photoshop file": rb"8BPS",
    "a GIMP file": rb"gimp xcf",
    "a Blender scene": rb"BLENDER",
    "a PDF": rb"%PDF",
    "an SVG": rb"(<\?xml.{0,400})?<svg",
    "a Netpbm picture": rb"P[1-7Ff]\s",
    "an SGI picture": rb"\x01\xda",
    "a Cineon picture": rb"\x80\x2a\x5f\xd7",
    "a DDS texture": rb"DDS ",
    "a QOI picture": rb"qoif",
    "a camera's raw file": rb"II\*\0.{4}CR|FUJIFILM|IIRO|IIU\0|.{4}(RED[12]|ftypcrx )",
    "RealMedia": rb"\.RMF",
    "sound alone": rb"RIFF.{4}WAVE|fLaC|ID3|FORM.{4}AIF",
    "an archive": rb"PK\x03\x04|\x1f\x8b",
}
_MARKED = ((b"\xff\xfe\0\0", b"\0\0\xfe\xff"), "utf-32"), ((b"\xff\xfe", b"\xfe\xff"), "utf-16")
_silencing = threading.Lock()


def check_readable(path: Path) -> None:
    if not path.exists():
        raise MediaError(f"{path} does not exist.")
    if not path.is_file():
        raise MediaError(f"{path} is not a file.")
    if not path.stat().st_size:
        raise MediaError(f"{path} is empty.")
    if not os.access(path, os.R_OK):
        raise MediaError(f"{path} may not be read.")


def read_text(path: Path) -> str:
    return decode_text(path.read_bytes())


def decode_text(data: bytes) -> str:
    """In whichever encoding, and with whichever line ends, an editor saved it."""
    unmarked = ("utf-16-le" if data[0] else "utf-16-be") if b"\0" in data[:2] else "utf-8-sig"
    encoding = next((encoding for marks, encoding in _MARKED if data.startswith(marks)), unmarked)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    return re.sub("\r+\n?", "\n", text).rstrip("\x1a")


def printable(text: str) -> str:
    """Replaces the bytes of a file's name that are not UTF-8, which toolkits refuse."""
    return re.sub("[\ud800-\udfff]", "?", text)


def fault(head: bytes, otherwise: str) -> str:
    """What is wrong with a file that starts so, and cannot be read."""
    if kind := next((name for name, magic in _UNSUPPORTED.items() if re.match(magic, head, re.DOTALL)), None):
        return f"{kind}, which is not supported. Convert it to PNG, TIFF, EXR or an ordinary video"
    return f"damaged or cut short, or {otherwise}"


def check_writable(path: Path, suffixes: Collection[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse an output before any work is done for it."""
    if path.suffix.lower() not in suffixes:
        raise MediaError(f"{path} must end in one of {', '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise MediaError(f"Cannot write {path}: the folder {path.parent} does not exist.")
    if not os.access(path.parent, os.W_OK):
        raise MediaError(f"Cannot write {path}: the folder {path.parent} may not be written to.")
    check_replaceable([path], inputs)


def check_replaceable(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    read = {_identity(path) for path in inputs if path.exists()}
    for path in filter(Path.exists, outputs):
        if not path.is_file():
            raise MediaError(f"Cannot write {path}: it is a folder or a device.")
        if path.is_symlink() and not os.access(path.resolve().parent, os.W_OK):
            raise MediaError(f"Cannot write {path}: the folder that it points into may not be written to.")
        if _identity(path) in read:
            raise MediaError(f"{path} is also an input. Choose another name for the output.")


def check_not_foreign(path: Path, kind: bytes, ours: bytes, writer: str) -> None:
    """Refuses to replace somebody's work, which was probably named as an input, or after a flag taken for a switch.

    A file is such work if it matches the pattern `kind`, and does not match `ours`.
    """
    with suppress(OSError):
        if re.search(kind, data := path.read_bytes()) and not re.search(ours, data, re.DOTALL):
            raise MediaError(f"{writer} would replace {path}, which arcolor did not write. Name a new file.")


def _identity(path: Path) -> object:
    """The same for every name of a file. Some network drives have no inode numbers."""
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


@contextmanager
def writing(path: Path, *errors: type[Exception]) -> Iterator[None]:
    """Reports the system's errors, and `errors`, as a failure to write `path`."""
    caught: tuple[type[Exception], ...] = OSError, *errors
    try:
        yield
    except caught as error:
        raise MediaError(f"Cannot write {path}: {getattr(error, 'strerror', None) or error}.") from error


@contextmanager
def codecs_silenced() -> Iterator[None]:
    """libpng, libtiff and OpenEXR print their own complaints. We report what goes wrong in one line."""
    with _silencing, Path(os.devnull).open("w") as nowhere, ExitStack() as undo:
        undo.enter_context(redirect_stdout(nowhere))
        undo.callback(os.close, kept := os.dup(2))
        undo.callback(os.dup2, kept, 2)
        os.dup2(nowhere.fileno(), 2)
        yield
