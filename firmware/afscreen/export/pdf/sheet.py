"""A landscape page that is drawn on in millimetres, from its top left corner."""

import io
import threading
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import matplotlib.style
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.figure import Figure
from matplotlib.textpath import TextToPath

from afscreen.export.facts import one_line
from afscreen.export.formats import Paper

INK = "#15181d"
MUTED = "#555d68"
RULE = "#c9ced6"
ALERT = "#b3261e"
CAUTION = "#8a5300"
GOOD = "#146c43"
BLUE = "#1559b7"

#: Ten seconds and a calibration pulse. It leaves 9.7 mm each side on Letter.
CONTENT_MM = 260

_MM_PER_INCH = 25.4
_MM_PER_POINT = _MM_PER_INCH / 72
_SIZES_MM = {Paper.A4: (297.0, 210.0), Paper.LETTER: (279.4, 215.9)}
_STYLE = {
    "pdf.fonttype": 42,  # Text that can be searched and copied.
    "text.parse_math": False,  # A patient's code may hold dollar signs.
    "path.simplify": False,
    "path.snap": False,
    "font.size": 7,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.labelcolor": MUTED,
    "grid.color": "#e6e9ed",
    "grid.linewidth": 0.4,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.major.size": 2,
    "ytick.major.size": 2,
    "xtick.major.pad": 2,
    "ytick.major.pad": 2,
    "legend.frameon": False,
}
#: matplotlib keeps its settings and fonts in globals.
_LOCK = threading.Lock()


class Sheet:
    def __init__(self, paper: Paper) -> None:
        self.width, self.height = _SIZES_MM[paper]
        self.left = (self.width - CONTENT_MM) / 2
        self.right = self.left + CONTENT_MM
        self.figure = Figure(figsize=(self.width / _MM_PER_INCH, self.height / _MM_PER_INCH))
        self.page = self.figure.add_axes((0, 0, 1, 1), xlim=(0, self.width), ylim=(self.height, 0))
        self.page.set_axis_off()

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float = 8,
        colour: str = INK,
        *,
        bold: bool = False,
        fit_mm: float | None = None,
        **options: Any,
    ) -> None:
        """On a baseline at `y`. With `fit_mm`, in smaller type if it would be wider."""
        text = _printable(text)
        if fit_mm:
            size *= min(1, fit_mm / max(1, _width_mm(text, size, bold)))
        weight = "bold" if bold else "normal"
        self.page.text(x, y, text, size=size, color=colour, weight=weight, **options)

    def paragraph(
        self, x: float, y: float, width_mm: float, text: str, size: float = 8, colour: str = INK
    ) -> float:
        """Returns the baseline of the line after it."""
        lines = [""]
        for word in text.split():
            if lines[-1] and _width_mm(f"{lines[-1]} {word}", size) > width_mm:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".strip()
        for line in lines:
            self.text(x, y, line, size, colour)
            y += 1.35 * size * _MM_PER_POINT
        return y

    def fields(self, x: float, y: float, width_mm: float, rows: Iterable[tuple[str, str]]) -> None:
        """Labels with their values beside them."""
        rows = list(rows)
        indent = 3 + max(_width_mm(label, 8) for label, _ in rows)
        for label, value in rows:
            self.text(x, y, label, 8, MUTED)
            self.text(x + indent, y, value, 8, fit_mm=width_mm - indent)
            y += 4.6

    def chart(self, x: float, y: float, width: float, height: float) -> Axes:
        bottom = 1 - (y + height) / self.height
        return self.figure.add_axes(
            (x / self.width, bottom, width / self.width, height / self.height)
        )

    def heading(self, title: str, marks: Sequence[str]) -> None:
        self.text(self.left, 15, title, 13, bold=True)
        for mark, y in zip(reversed(marks), (15, 10.5), strict=False):
            self.text(self.right, y, mark, 9.5, CAUTION, bold=True, ha="right")
        self.page.plot([self.left, self.right], [18, 18], color=INK, linewidth=0.7)

    def footer(self, caveat: str, reference: str) -> None:
        y = self.height - 10
        self.text(self.left, y, caveat, 8, bold=True)
        self.text(self.right, y, reference, 7, MUTED, ha="right")


def one_page(paper: Paper, title: str, draw: Callable[[Sheet], None]) -> bytes:
    """The user's own matplotlib settings are set aside: some would change the scale."""
    with _LOCK, matplotlib.style.context(["default", _STYLE]):
        sheet = Sheet(paper)
        draw(sheet)
        buffer = io.BytesIO()
        metadata = {"Title": title, "Creator": "afscreen", "CreationDate": None}
        FigureCanvasPdf(sheet.figure).print_figure(buffer, format="pdf", metadata=metadata)
    return buffer.getvalue()


def _printable(text: str) -> str:
    """A character that the font lacks is given by its number, so that no two codes look alike."""
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    return "".join(c if font.get_char_index(ord(c)) else f"[U+{ord(c):X}]" for c in one_line(text))


def _width_mm(text: str, size: float, bold: bool = False) -> float:
    font = font_manager.FontProperties(size=size, weight="bold" if bold else "normal")
    return TextToPath().get_text_width_height_descent(text, font, False)[0] * _MM_PER_POINT
