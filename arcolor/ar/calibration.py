"""Reads a lens from the files that OpenCV, ROS, BoofCV and NumPy write."""

import io
import json
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import yaml

from arcolor.ar.lens import Lens
from arcolor.arrays import Array, Size
from arcolor.errors import MediaError
from arcolor.media.files import check_readable, read_text

# In lower case, and with nothing between their words.
_MATRIX = "cameramatrix", "mtx", "k", "intrinsicmatrix", "intrinsics", "arr0"
_DISTORTION = (
    "distortioncoefficients",
    "distortioncoeffs",
    "distcoeffs",
    "distcoeff",
    "distcoefs",
    "distortion",
    "dist",
    "d",
    "arr1",
)
_MODELS = "plumb_bob", "rational_polynomial", "radtan", "pinhole", "pinhole_radial_tangential"
# The lens has OpenCV's rational model, with this many coefficients of distortion.
_COEFFICIENTS = 8
# OpenCV's sample program also stores every corner that it found, which comes to some tens of thousands of numbers.
_MOST_VALUES, _MOST_BYTES = 500_000, 2**23


@dataclass(frozen=True, eq=False)
class Calibration:
    path: Path
    size: Size | None
    matrix: Array
    distortion: Array
    doubt: str | None = None
    """What the user should be told, if the file may have been misread."""

    @classmethod
    def read(cls, path: Path) -> "Calibration":
        check_readable(path)
        parsed = _parse(path)
        fields = _by_plain_name(parsed if isinstance(parsed, Mapping) else {_MATRIX[0]: parsed})
        named_model = fields.get("distortionmodel") or fields.get("model")
        model = str(named_model or _MODELS[0])
        if model not in _MODELS or fields.get("fisheyemodel") not in (None, 0, "0"):
            raise MediaError(f"{path} is for a fisheye or other lens model that is not supported ({model}).")
        if isinstance(fields.get("pinhole"), Mapping):
            fields = _from_boofcv(path, fields)
        matrix, distortion = _numbers(path, fields, *_MATRIX), _numbers(path, fields, *_DISTORTION)
        if not np.isfinite(matrix + distortion).all():
            raise MediaError(f"{path} has a value that is infinite or not a number.")
        if len(matrix) != 9 or min(matrix[0], matrix[4]) <= 0:
            raise MediaError(f"{path} has no 3x3 camera_matrix, cameraMatrix, mtx or K with a focal length.")
        if matrix[6:] != [0, 0, 1]:
            raise MediaError(f"{path} has a camera matrix whose last row is not 0, 0, 1. It may be transposed.")
        if not distortion and (
            odd := [name for name in fields.keys() - _DISTORTION if re.match("dist(?!ortionmodel|ance)", name)]
        ):
            raise MediaError(f"{path} has {odd[0]}, which is not understood. Call it distortion_coefficients.")
        if len(distortion) not in (0, 4, 5, 8, 12, 14):
            raise MediaError(
                f"{path} has {len(distortion)} distortion coefficients, but OpenCV's are 4, 5, 8, 12 or 14."
            )
        sides = _numbers(path, fields, "imagewidth", "width") + _numbers(path, fields, "imageheight", "height")
        sides = sides or _numbers(path, fields, "imagesize", "resolution")
        size = (int(sides[0]), int(sides[1])) if len(sides) == 2 and all(1 <= each < 2**20 for each in sides) else None
        coefficients = np.array(distortion + [0.0] * _COEFFICIENTS)[:_COEFFICIENTS]
        doubt = _fisheye_doubt(path, distortion) if len(distortion) == 4 and not named_model else None
        return cls(path, size, np.reshape(matrix, (3, 3)), coefficients, doubt)

    def lens(self, size: Size) -> Lens:
        width, height = self.size or size
        if abs(size[0] / width * height / size[1] - 1) > 0.01:
            raise MediaError(
                f"{self.path} is for {width}x{height}, but the camera's {size[0]}x{size[1]} is another shape."
            )
        if not self.size and np.abs(self.matrix[:2, 2] / size - 0.5).max() > 0.15:
            centre = "centre at {:.0f},{:.0f} does not suit the camera's {}x{}".format(*self.matrix[:2, 2], *size)
            raise MediaError(f"{self.path} has no size, and its {centre}. Add image_width and image_height to it.")
        scale = size[0] / width
        resizing = np.array([[scale, 0, (scale - 1) / 2], [0, scale, (scale - 1) / 2], [0, 0, 1]])
        return Lens(size, resizing @ self.matrix, self.distortion)


def _fisheye_doubt(path: Path, four: list[float]) -> str | None:
    """OpenCV's fisheye module gives four radial coefficients, and its pinhole calibration at least five."""
    if not any(four):
        return None
    return (
        f"{path} has four distortion coefficients and names no model. They are read as a pinhole's k1, k2, p1 and p2. "
        "If they are a fisheye's, which is not supported, leave out --calibration. If not, add a fifth that is 0."
    )


class _TooLargeError(Exception):
    pass


class _Loader(yaml.SafeLoader):
    """Reads what has a tag, such as `!!opencv-matrix`, as if it had none."""

    def construct_document(self, node: yaml.Node) -> Any:
        """Aliases of aliases let a few lines stand for billions of values, so they are counted first."""
        waiting, count = [node], 0
        while waiting:
            if (count := count + 1) > _MOST_VALUES:
                raise _TooLargeError
            if isinstance(each := waiting.pop(), yaml.MappingNode):
                waiting += [part for pair in each.value for part in pair]
            elif isinstance(each, yaml.SequenceNode):
                waiting += each.value
        return super().construct_document(node)

    def untagged(self, _: str, node: yaml.Node) -> Any:
        if isinstance(node, yaml.MappingNode):
            return self.construct_mapping(node, deep=True)
        return self.construct_sequence(node, deep=True) if isinstance(node, yaml.SequenceNode) else node.value


_Loader.add_multi_constructor("", _Loader.untagged)


def _parse(path: Path) -> Any:
    if path.stat().st_size > _MOST_BYTES:
        raise MediaError(f"{path} is too large for a calibration: the limit is {_MOST_BYTES >> 20} MiB.")
    if (data := path.read_bytes()).startswith((b"PK\3\4", b"\x93NUMPY")):
        return _parse_numpy(path, data)
    text = read_text(path).replace("\N{NO-BREAK SPACE}", " ")
    try:
        if text.lstrip().startswith("<"):
            return _from_xml(ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text)))
        if text.lstrip().startswith("{") or path.suffix.lower() == ".json":
            return json.loads(text)
        # OpenCV's header is not YAML's, and its older versions put no space after a colon.
        text = re.sub(r"(?m)^%YAML.*$", "", text).expandtabs(4)
        return next(filter(None, yaml.load_all(re.sub(r"(?m)([{,] *\w+|^ *\w+):(?=\S)", r"\1: ", text), _Loader)), {})
    except _TooLargeError as error:
        raise MediaError(f"{path} stands for over {_MOST_VALUES:,} values, which is too many for a lens.") from error
    except json.JSONDecodeError as error:
        line, problem = error.lineno, error.msg
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark if "flow" in str(error.context) or "simple key" in str(error.context) else None
        line, problem = getattr(mark or error.problem_mark, "line", 0) + 1, str(error.problem)
    except ElementTree.ParseError as error:
        line, problem = error.position[0], str(error).partition(":")[0]
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise MediaError(f"{path} is not a calibration in YAML, JSON, XML or NumPy's formats.") from error
    raise MediaError(f"{path} has a mistake on line {line}: {problem}.")


def _parse_numpy(path: Path, data: bytes) -> Any:
    try:
        stored = np.load(io.BytesIO(data))
        if isinstance(stored, np.ndarray):
            return {name: stored[name] for name in stored.dtype.names} if stored.dtype.names else stored
        if sum(each.file_size for each in stored.zip.infolist()) > 8 * _MOST_BYTES:
            raise MediaError(f"{path} unpacks to over {_MOST_BYTES >> 17} MiB, which is too large for a calibration.")
        # Beside the lens there may be lists of poses, which are pickled.
        poses = re.compile("[rt]vecs?|(obj|img)points")
        return {name: stored[name] for name in stored.files if not poses.fullmatch(_plain(name))}
    except (ValueError, OSError, EOFError, zipfile.BadZipFile) as error:
        advice = "Save it with numpy.savez(file, mtx=matrix, dist=coefficients)"
        raise MediaError(
            f"{path} is damaged, or holds pickled objects, which are not safe to read. {advice}."
        ) from error


def _from_xml(element: ElementTree.Element) -> Any:
    return {child.tag: _from_xml(child) for child in element} if len(element) else (element.text or "").strip()


def _from_boofcv(path: Path, fields: dict[str, Any]) -> dict[str, Any]:
    pinhole, bending = fields["pinhole"], fields.get("radialtangential") or {}
    fx, fy, cx, cy, skew = (sum(_numbers(path, pinhole, name)) for name in ("fx", "fy", "cx", "cy", "skew"))
    radial = _numbers(path, bending, "radial") + [0.0] * 3
    if any(radial[3:]):
        raise MediaError(f"{path} has more than three radial coefficients, which is not supported.")
    tangential = [sum(_numbers(path, bending, name)) for name in ("t1", "t2")]
    return {**pinhole, "k": [fx, skew, cx, 0, fy, cy, 0, 0, 1], "d": [*radial[:2], *tangential, radial[2]]}


def _plain(name: object) -> str:
    return re.sub("[^a-z0-9]", "", str(name).lower())


def _by_plain_name(fields: Mapping[Any, Any]) -> dict[str, Any]:
    return {_plain(name): value for name, value in fields.items()}


def _numbers(path: Path, fields: Mapping[str, Any], *names: str) -> list[float]:
    def flattened(value: Any) -> Iterator[float]:
        if isinstance(value, Mapping):
            yield from flattened(value["data"])
        elif isinstance(value, list | np.ndarray):
            for each in value.ravel().tolist() if isinstance(value, np.ndarray) else value:
                yield from flattened(each)
        else:
            yield from map(float, str(value).replace(",", " ").split())

    name = next((name for name in names if fields.get(name) is not None), None)
    try:
        return list(flattened(fields[name])) if name else []
    except (ValueError, KeyError, RecursionError) as error:
        raise MediaError(f"In {path}, {name} is not a list of numbers ({error}).") from error
