"""A real-time OpenGL compositor that gives rendered objects the colours of a live camera."""

from arcolor.compositor.artefacts import Artefacts
from arcolor.compositor.compositor import Compositor
from arcolor.compositor.inputs import Depths, GLTexture, Input
from arcolor.compositor.methods.auto import Auto
from arcolor.compositor.methods.blend import Blend
from arcolor.compositor.methods.cdf import Cdf
from arcolor.compositor.methods.fit import Fit
from arcolor.compositor.methods.mkl import Mkl
from arcolor.compositor.methods.transfer import Transfer
from arcolor.compositor.passes.statistics import Moments, Statistics
from arcolor.compositor.still import composite
from arcolor.compositor.tone_map import ToneMap
from arcolor.errors import ArcolorError
from arcolor.match import Match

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
