"""A landscape page that is drawn on in millimetres, from its top left corner."""

import io
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.textpath import TextToPath

from afscreen.export.facts import one_line
from afscreen.export.pdf.style import FAMILIES, house_style
from afscreen.present.colours import CAUTION, INK, MUTED
from afscreen.present.formats import Paper

#: Ten seconds and a calibration pulse. It leaves 9.7 mm each side on Letter.
CONTENT_MM = 260

_MM_PER_INCH = 25.4
_MM_PER_POINT = _MM_PER_INCH / 72
_SIZES_MM = {Paper.A4: (297.0, 210.0), Paper.LETTER: (279.4, 215.9)}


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
            y += 4.4

    def chart(self, x: float, y: float, width: float, height: float) -> Axes:
        bottom = 1 - (y + height) / self.height
        return self.figure.add_axes(
            (x / self.width, bottom, width / self.width, height / self.height)
        )

    def heading(self, title: str, marks: Sequence[str]) -> None:
        self.text(self.left, 15, title, 13, bold=True)
        for line, y in ((marks[-1:], 15), (marks[:-1], 10.5)):
            self.text(self.right, y, "   ".join(line), 9.5, CAUTION.strong, bold=True, ha="right")
        self.page.plot([self.left, self.right], [18, 18], color=INK, linewidth=0.7)

    def footer(self, caveat: str, reference: str) -> None:
        y = self.height - 10
        self.text(self.left, y, caveat, 8, bold=True)
        self.text(self.right, y, reference, 7, MUTED, ha="right")


def one_page(paper: Paper, title: str, draw: Callable[[Sheet], None]) -> bytes:
    return document(paper, title, [draw])


def document(paper: Paper, title: str, pages: Iterable[Callable[[Sheet], None]]) -> bytes:
    """A PDF with a sheet for each function to draw on."""
    buffer = io.BytesIO()
    metadata = {"Title": title, "Creator": "afscreen", "CreationDate": None}
    with house_style(), PdfPages(buffer, metadata=metadata) as pdf:
        for draw in pages:
            sheet = Sheet(paper)
            draw(sheet)
            pdf.savefig(sheet.figure)
    return buffer.getvalue()


def _printable(text: str) -> str:
    """A character that the fonts lack is given by its number, so that no two codes look alike."""
    paths = (font_manager.findfont(font_manager.FontProperties(name)) for name in FAMILIES)
    fonts = [font_manager.get_font(path) for path in paths]
    return "".join(
        c if any(font.get_char_index(ord(c)) for font in fonts) else f"[U+{ord(c):X}]"
        for c in one_line(text)
    )


def _width_mm(text: str, size: float, bold: bool = False) -> float:
    font = font_manager.FontProperties(size=size, weight="bold" if bold else "normal")
    return TextToPath().get_text_width_height_descent(text, font, False)[0] * _MM_PER_POINT
