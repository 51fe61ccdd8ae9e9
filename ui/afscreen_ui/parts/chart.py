"""A trend over minutes, hours or days."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from pygame import Rect, Surface

from afscreen_ui.drawing import shapes, theme
from afscreen_ui.parts import phrases
from afscreen_ui.toolkit.canvas import Canvas

_MIN_SPAN_S = 600.0
_INSET_PX = 5  # Room for the last point's dot.


@dataclass(frozen=True)
class Line:
    """The pen lifts at None, so that missing data never looks like a value."""

    times_s: tuple[float, ...]
    values: tuple[float | None, ...]
    colour: theme.Colour
    dashed: bool = False  # Tells two lines apart without their colours.


@dataclass(frozen=True)
class Band:
    """A shaded stretch of time, behind the lines."""

    start_s: float
    end_s: float
    colour: theme.Colour


def draw_trend(
    canvas: Canvas,
    box: Rect,
    lines: Sequence[Line],
    top: float,
    end: str,
    bands: Sequence[Band] = (),
) -> None:
    """Values run from 0 to `top`. `end` names the right edge, such as "now"."""
    plot = Rect(box.x + 36, box.y + 6, box.width - 36, box.height - 28)
    times_s = [time_s for line in lines for time_s in line.times_s[:1] + line.times_s[-1:]] or [0]
    span_s = max(max(times_s) - min(times_s), _MIN_SPAN_S)
    px_per_s = (plot.width - 2 * _INSET_PX) / span_s
    for band in bands:
        left = plot.right - _INSET_PX - (max(times_s) - band.start_s) * px_per_s
        shade = Rect(left, plot.y, max((band.end_s - band.start_s) * px_per_s, 2), plot.height)
        canvas.surface.fill(band.colour, shade.clip(plot))
    for share in (0, 0.5, 1):
        y = round(plot.bottom - _INSET_PX - share * (plot.height - 2 * _INSET_PX))
        canvas.surface.fill(theme.LINE, (plot.x, y, plot.width, 1))
        label = Rect(box.x, y - 9, 30, 18)
        canvas.text(f"{share * top:g}", label, theme.FINE, theme.MUTED, "right")
    for line in lines:
        canvas.surface.blit(_picture(line, plot.size, max(times_s), span_s, top), plot)
    axis = Rect(plot.x, plot.bottom + 2, plot.width, 18)
    canvas.text(f"{phrases.duration(span_s)} earlier", axis, theme.FINE, theme.MUTED)
    canvas.text(end, axis, theme.FINE, theme.MUTED, "right")


@lru_cache(maxsize=8)
def _picture(line: Line, size: tuple[int, int], end_s: float, span_s: float, top: float) -> Surface:
    width, height = (side - 2 * _INSET_PX for side in size)
    points = [
        None
        if value is None
        else (
            round(_INSET_PX + width * (1 - (end_s - time_s) / span_s), 1),
            round(_INSET_PX + height * (1 - min(max(value / top, 0), 1)), 1),
        )
        for time_s, value in zip(line.times_s, line.values, strict=True)
    ]
    dashes = ' stroke-dasharray="7 5"' if line.dashed else ""
    elements = []
    for _, group in groupby(points, key=bool):
        if run := [point for point in group if point]:
            path = " ".join(f"{x},{y}" for x, y in run)
            elements.append(
                f'<polyline points="{path}" fill="none" stroke="{line.colour}" stroke-width="2.5"'
                f' stroke-linejoin="round"{dashes}/>'
                f'<circle cx="{run[-1][0]}" cy="{run[-1][1]}" r="3.5" fill="{line.colour}"/>'
            )
    return shapes.picture(*size, "".join(elements))
