"""The names that the compositor's options take, for the commands to offer."""

from arcolor.compositor.methods import METHODS
from arcolor.compositor.methods.base import Method
from arcolor.compositor.passes.statistics import SPACES
from arcolor.compositor.plan import BLENDINGS
from arcolor.compositor.tone_map import CORRECTIONS, CURVES, Points

__all__ = ["BLENDINGS", "CORRECTIONS", "CURVES", "METHODS", "SPACES", "Method", "Points"]
