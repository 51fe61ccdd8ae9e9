"""The design system: sizes and type, with the colours of `afscreen.present`."""

from dataclasses import dataclass

from pygame import Rect

from afscreen.present.colours import ALERT as ALERT
from afscreen.present.colours import BRAND as BRAND
from afscreen.present.colours import CAUTION as CAUTION
from afscreen.present.colours import DISABLED as DISABLED
from afscreen.present.colours import GOOD as GOOD
from afscreen.present.colours import GRID_BOLD as GRID_BOLD
from afscreen.present.colours import GRID_FINE as GRID_FINE
from afscreen.present.colours import INK as INK
from afscreen.present.colours import LINE as LINE
from afscreen.present.colours import MUTED as MUTED
from afscreen.present.colours import NEUTRAL as NEUTRAL
from afscreen.present.colours import PAGE as PAGE
from afscreen.present.colours import SIMULATED as SIMULATED
from afscreen.present.colours import WHITE as WHITE
from afscreen.present.colours import Colour as Colour
from afscreen.present.colours import Tone as Tone

WIDTH, HEIGHT = 800, 480
MARGIN = 20
GAP = 12
RADIUS = 16
TARGET = 64  # The least side of anything to press: 12 mm on a 7-inch panel, for a gloved finger.

HEADER = Rect(MARGIN, 4, WIDTH - 2 * MARGIN, TARGET)
BODY = Rect(MARGIN, 74, HEADER.width, 388)
FOOTER = Rect(MARGIN, BODY.bottom - TARGET, HEADER.width, TARGET)
ABOVE_FOOTER = BODY.move_to(height=BODY.height - FOOTER.height - GAP)


@dataclass(frozen=True)
class Type:
    size_px: int
    bold: bool = False

    @property
    def line_px(self) -> int:
        return round(self.size_px * 1.3)


NUMBER = Type(46, bold=True)
HEADLINE = Type(32, bold=True)
TITLE = Type(24, bold=True)
LABEL = Type(20, bold=True)
TEXT = Type(19)
STRONG = Type(17, bold=True)
SMALL = Type(16)
TAG = Type(15, bold=True)
CAPTION = Type(14)
FINE = Type(13)
