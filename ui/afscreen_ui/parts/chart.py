"""Draws `afscreen.present`'s charts."""

from functools import lru_cache
from itertools import groupby

from pygame import Rect, Surface

from afscreen.present.charts import Chart, Line, Pen, Shade
from afscreen.present.strips import Mark
from afscreen_ui.drawing import shapes, text, theme
from afscreen_ui.toolkit.canvas import Canvas

_INSET_PX = 6  # Room for the last point's dot.
_KEY_PX = 24
_LABEL_PX = theme.FINE.line_px + 1
_SAMPLE_PX = 18


def draw_chart(canvas: Canvas, box: Rect, chart: Chart) -> None:
    """Fill a box with a chart, its title and its legend. Labels with no room are left out."""
    _draw_key(canvas, box.move_to(height=_KEY_PX - 2), chart)
    margin_px = max(text.width_px(label, theme.FINE) for _, label in chart.y.ticks)
    plot = Rect(box.x + margin_px + 6, box.y + _KEY_PX + _INSET_PX, 0, 0)
    plot.size = (box.right - _INSET_PX - plot.x, box.bottom - _LABEL_PX - 8 - plot.y)
    canvas.surface.blit(_picture(chart, plot.size), plot.move(-_INSET_PX, -_INSET_PX))
    drawn: list[Rect] = []

    def label(words: str, place: Rect) -> None:
        if place.inflate(8, 0).collidelist(drawn) < 0:
            drawn.append(place)
            canvas.text(words, place, theme.FINE, theme.MUTED, "right")

    for value, words in reversed(chart.y.ticks):
        y = round(plot.bottom - chart.y.share(value) * plot.height)
        label(words, Rect(box.x, 0, margin_px, theme.FINE.line_px).move_to(centery=y))
    for value, words in chart.x.ticks:
        place = Rect(0, box.bottom - _LABEL_PX + 1, text.width_px(words, theme.FINE), _LABEL_PX - 1)
        label(words, place.move_to(centerx=plot.x + chart.x.share(value) * plot.width).clamp(box))


@lru_cache(maxsize=16)
def mark_picture(mark: Mark, size_px: int) -> Surface:
    return shapes.picture(size_px, size_px, _mark(mark, size_px / 2, size_px / 2, size_px / 2))


def _draw_key(canvas: Canvas, box: Rect, chart: Chart) -> None:
    canvas.text(chart.title, box, theme.TAG, theme.MUTED)
    room_px = box.width - text.width_px(chart.title, theme.TAG)
    entries = []
    for words, sign in chart.legend:
        width_px = text.width_px(words, theme.FINE)
        if (room_px := room_px - width_px - _SAMPLE_PX - 14) >= 0:
            entries.append((words, sign, width_px))
    right = box.right
    for words, sign, width_px in reversed(entries):
        place = box.move_to(width=width_px, right=right)
        canvas.text(words, place, theme.FINE, theme.MUTED)
        canvas.picture(_sample(sign), (place.left - 4 - _SAMPLE_PX // 2, box.centery))
        right = place.left - _SAMPLE_PX - 14


@lru_cache(maxsize=16)
def _sample(sign: Pen | Shade | Mark) -> Surface:
    if isinstance(sign, Mark):
        return mark_picture(sign, 12)
    if isinstance(sign, Shade):
        return shapes.picture(_SAMPLE_PX, 12, _rectangle(0, 0, _SAMPLE_PX, 12, sign.colour))
    return shapes.picture(_SAMPLE_PX, 12, _stroke(f"0,6 {_SAMPLE_PX},6", sign))


@lru_cache(maxsize=8)
def _picture(chart: Chart, size: tuple[int, int]) -> Surface:
    width, height = size

    def x(value: float) -> float:
        return round(_INSET_PX + width * chart.x.share(value), 1)

    def y(value: float) -> float:
        return round(_INSET_PX + height * (1 - chart.y.share(value)), 1)

    def strokes(line: Line) -> str:
        points = [
            None if v is None else (x(at), y(v)) for at, v in zip(line.x, line.y, strict=True)
        ]
        runs = ([point for point in run if point] for _, run in groupby(points, key=bool))
        radius = 0 if line.pen is Pen.TRACE else 3.5
        return "".join(
            _stroke(" ".join(f"{a},{b}" for a, b in run), line.pen)
            + f'<circle cx="{run[-1][0]}" cy="{run[-1][1]}" r="{radius}" fill="{line.pen.colour}"/>'
            for run in runs
            if run
        )

    elements = [
        *(
            _rectangle(x(b.start), _INSET_PX, max(x(b.end) - x(b.start), 2), height, b.shade.colour)
            for b in chart.bands
        ),
        *(_rectangle(_INSET_PX, round(y(at)), width, 1, theme.LINE) for at, _ in chart.y.ticks),
        *map(strokes, chart.lines),
        *(_mark(dot.mark, x(dot.x), y(dot.y), 5) for dot in chart.dots),
        *(_mark(Mark.ALARM, x(at), _INSET_PX, _INSET_PX) for at in chart.alarms),
    ]
    return shapes.picture(width + 2 * _INSET_PX, height + 2 * _INSET_PX, "".join(elements))


def _stroke(points: str, pen: Pen) -> str:
    dashes = ' stroke-dasharray="7 4"' if pen.dashed else ""
    width = 1.5 if pen is Pen.TRACE else 2.5
    style = f'stroke="{pen.colour}" stroke-width="{width}" stroke-linejoin="round"{dashes}'
    return f'<polyline points="{points}" fill="none" {style}/>'


def _rectangle(x: float, y: float, width: float, height: float, colour: str) -> str:
    return f'<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{colour}"/>'


def _mark(mark: Mark, x: float, y: float, radius: float) -> str:
    place = f'transform="translate({x} {y})"'
    return f'<polygon points="{mark.points(radius)}" {place} fill="{mark.colour}"/>'
