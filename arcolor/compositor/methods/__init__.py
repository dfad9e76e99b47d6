"""The methods, by name."""

from arcolor.compositor.methods.auto import Auto
from arcolor.compositor.methods.base import Method
from arcolor.compositor.methods.blend import Blend
from arcolor.compositor.methods.cdf import Cdf
from arcolor.compositor.methods.fit import Fit
from arcolor.compositor.methods.mkl import Mkl
from arcolor.compositor.methods.none import NoMatch
from arcolor.compositor.methods.transfer import Transfer
from arcolor.errors import check_choice

METHODS: dict[str, Method] = {
    "none": NoMatch(),
    "blend": Blend(),
    "transfer": Transfer(),
    "cdf": Cdf(),
    "mkl": Mkl(),
    "fit": Fit(),
    "auto": Auto(),
}


def resolve(method: str | Method) -> Method:
    return method if isinstance(method, Method) else METHODS[check_choice("method", method, METHODS)]
