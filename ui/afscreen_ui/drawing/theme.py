"""The design system: sizes, colours and type."""

from dataclasses import dataclass

from pygame import Rect

WIDTH, HEIGHT = 800, 480
MARGIN = 20
GAP = 12
RADIUS = 16
TARGET = 64  # The least side of anything to press: 12 mm on a 7-inch panel, for a gloved finger.

HEADER = Rect(MARGIN, 4, WIDTH - 2 * MARGIN, TARGET)
BODY = Rect(MARGIN, 74, HEADER.width, 388)
FOOTER = Rect(MARGIN, BODY.bottom - TARGET, HEADER.width, TARGET)
ABOVE_FOOTER = BODY.move_to(height=BODY.height - FOOTER.height - GAP)

Colour = str

PAGE = "#EEF2F6"
WHITE = "#FFFFFF"
LINE = "#CFD8E1"
INK = "#10222F"
MUTED = "#465A69"
DISABLED = "#9AA9B5"

GRID_FINE = "#FBE9E7"
GRID_BOLD = "#F0BDB8"


@dataclass(frozen=True)
class Tone:
    """A meaning's colours. `strong` reads on `soft` and on white, and white reads on it."""

    strong: Colour
    soft: Colour


BRAND = Tone("#08606B", "#DAEEF0")
GOOD = Tone("#14653A", "#DCF2E4")
CAUTION = Tone("#9A5200", "#FFEFCC")
ALERT = Tone("#AC1F24", "#FDE3E1")
NEUTRAL = Tone("#3D5161", "#DFE6ED")
SIMULATED = Tone("#5B34A8", "#E9E1FA")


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
