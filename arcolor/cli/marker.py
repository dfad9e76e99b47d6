"""arcolor marker"""

from argparse import Namespace

from PIL import Image, ImageDraw, ImageFont

from arcolor.ar.analysis.geometry.markers import printed_sheet
from arcolor.media.files import check_writable, writing
from arcolor.media.replacing import replacing

_DPI = 300
_CAPTION = "arcolor demo: print in colour on matt paper, at any scale, and lay it flat."


def run(arguments: Namespace) -> None:
    output = arguments.output
    check_writable(output, (".pdf", ".png"))
    page = Image.fromarray(printed_sheet.artwork(printed_sheet.PAPERS[arguments.paper], _DPI / 25.4))
    under_the_artwork = page.width / 2, page.height / 2 + (printed_sheet.AREA[1] / 2 + 3) * _DPI / 25.4
    ImageDraw.Draw(page).text(under_the_artwork, _CAPTION, "grey", ImageFont.load_default(34), anchor="mm")
    with replacing(output) as draft, writing(output):
        page.save(draft, dpi=(_DPI, _DPI), quality=98, subsampling=0)  # A PDF holds a JPEG.
