"""The methods, by name."""

from arcolor.errors import check_choice
from arcolor.methods.auto import Auto
from arcolor.methods.base import Method
from arcolor.methods.blend import Blend
from arcolor.methods.cdf import Cdf
from arcolor.methods.fit import Fit
from arcolor.methods.mkl import Mkl
from arcolor.methods.none import NoMatch
from arcolor.methods.transfer import Transfer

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
