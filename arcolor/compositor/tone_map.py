"""How linear radiance becomes a picture."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise

from arcolor.errors import ArgumentError, check_choice, check_number

CURVES = ("reinhard", "power", "exposure", "bilateral")
ADAPTIVE_CURVES = ("reinhard", "bilateral")
CORRECTIONS = ("none", "nonlinear", "luminance", "lab")
MOST_POINTS = 32
_USERS = {"key": ADAPTIVE_CURVES, "contrast": ("power", "bilateral")}

Points = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class ToneMap:
    """Maps luminance through a curve, and corrects the colours for the contrast that it loses (Mantiuk et al. 2009)."""

    curve: str | Points = "reinhard"
    """`reinhard`, `power`, `exposure`, `bilateral`, or rising (luminance in, luminance out) points of your own."""
    key: float = 0.18
    """For `reinhard` and `bilateral`: the level that the scene's log-average is brought to."""
    correction: str = "nonlinear"
    """`none`, `nonlinear`, `luminance` or `lab`."""
    _: KW_ONLY
    exposure: float = 1.0
    """Multiplies the luminance before the curve."""
    contrast: float = 0.6
    """For `power` and `bilateral`: the slope on a log-log plot. Below 1 compresses."""
    saturation: float | None = None
    """The correction's factor: 0 is grey, and 1 keeps the colour. None follows the curve's slope at each pixel."""

    def __post_init__(self) -> None:
        if isinstance(self.curve, str):
            check_choice("curve", self.curve, CURVES)
        else:
            object.__setattr__(self, "curve", _check_points(self.curve))
        check_choice("correction", self.correction, CORRECTIONS)
        check_number("key", self.key, 1e-4, 100)
        check_number("exposure", self.exposure, 1e-12, 1e12)
        check_number("contrast", self.contrast, 0, 4)
        for name, curves in _USERS.items():
            if getattr(self, name) != getattr(ToneMap, name) and self.curve not in curves:
                raise ArgumentError(f"{name} is for the {' and '.join(curves)} curves. This one would ignore it.")
        if self.saturation is not None:
            check_number("saturation", self.saturation, 0, 4)
            if self.correction == "none":
                raise ArgumentError("saturation needs a correction other than none, which would ignore it.")


def _check_points(given: Points) -> Points:
    try:
        pairs = [(x, y) for x, y in given]
    except (TypeError, ValueError):
        raise ArgumentError(f"curve must be one of {', '.join(CURVES)}, or (in, out) points, not {given!r}.") from None
    points = tuple((check_number("A point's in", x, 0, 1e12), check_number("A point's out", y, 0, 1)) for x, y in pairs)
    if not 2 <= len(points) <= MOST_POINTS:
        raise ArgumentError(f"A curve takes from 2 to {MOST_POINTS} points, not {len(points)}.")
    if any(b[0] <= a[0] or b[1] < a[1] for a, b in pairwise(points)):
        raise ArgumentError("A curve's points must rise in their first value, and never fall in their second.")
    return points
