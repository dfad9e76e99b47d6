"""A real-time OpenGL compositor that gives rendered objects the colours of a live camera."""

from arcolor.artefacts import Artefacts
from arcolor.compositor import Compositor
from arcolor.errors import ArcolorError
from arcolor.inputs import Depths, GLTexture, Input
from arcolor.match import Match
from arcolor.methods.auto import Auto
from arcolor.methods.blend import Blend
from arcolor.methods.cdf import Cdf
from arcolor.methods.fit import Fit
from arcolor.methods.mkl import Mkl
from arcolor.methods.transfer import Transfer
from arcolor.passes.statistics import Moments, Statistics
from arcolor.still import composite
from arcolor.tone_map import ToneMap

__version__ = "0.1.0"
__all__ = [
    "ArcolorError",
    "Artefacts",
    "Auto",
    "Blend",
    "Cdf",
    "Compositor",
    "Depths",
    "Fit",
    "GLTexture",
    "Input",
    "Match",
    "Mkl",
    "Moments",
    "Statistics",
    "ToneMap",
    "Transfer",
    "composite",
]
