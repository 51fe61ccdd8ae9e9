"""Draws `afscreen.present`'s charts and marks with matplotlib, for the reports and the plots."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Patch
from matplotlib.path import Path

from afscreen.present.charts import Chart, Line, Pen, Shade
from afscreen.present.strips import Mark

#: Past this many points, markers would merge into a thick line.
_MAX_MARKED_POINTS = 90
_MARK_PT = 4.4


def draw_chart(axes: Axes, chart: Chart, *, x_labels: bool = True, legend: bool = True) -> None:
    """The title goes above the axes at the left, and the legend at the right."""
    x, y = chart.x, chart.y
    for band in chart.bands:
        axes.axvspan(band.start, band.end, color=band.shade.colour, linewidth=0, zorder=0)
    for line in chart.lines:
        _draw_line(axes, line, y.low, y.high)
    for mark in dict.fromkeys(dot.mark for dot in chart.dots):
        dots = [dot for dot in chart.dots if dot.mark is mark]
        axes.plot([dot.x for dot in dots], [dot.y for dot in dots], **marker(mark))
    axes.plot(chart.alarms, [y.high] * len(chart.alarms), **marker(Mark.ALARM))
    for drawn in axes.lines:  # Unclipped and empty, one would claim room out to the page's corner.
        drawn.set_in_layout(False)
    axes.set_xticks([at for at, _ in x.ticks], [label * x_labels for _, label in x.ticks])
    axes.set_yticks([at for at, _ in y.ticks], [label for _, label in y.ticks])
    axes.set(xlim=(x.low, x.high), ylim=(y.low, y.high))
    axes.set_title(chart.title, loc="left")
    if legend and chart.legend:
        axes.legend(
            [_sample(sign) for _, sign in chart.legend],
            [label for label, _ in chart.legend],
            loc="lower right",
            bbox_to_anchor=(1, 1.02),
            ncols=len(chart.legend),
            borderaxespad=0,
            columnspacing=1.4,
        )


def marker(mark: Mark) -> dict[str, Any]:
    """Options that make `plot` draw this mark at each point, with no line."""
    corners = np.array([*mark.corners, mark.corners[0]]) * (1, -1)
    return {
        "marker": MarkerStyle(Path(corners, closed=True)),
        "markersize": _MARK_PT * np.abs(corners).max(),
        "markeredgewidth": 0,
        "color": mark.colour,
        "linestyle": "",
        "clip_on": False,
    }


def _draw_line(axes: Axes, line: Line, low: float, high: float) -> None:
    """A point with a gap on both sides is always marked, or it would not be seen."""
    y = np.array(line.y, dtype=np.float64).clip(low, high)
    known = np.pad(np.isfinite(y), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    marked = None if y.size <= _MAX_MARKED_POINTS else alone.tolist()
    dots: dict[str, Any] = {"marker": "o", "markersize": 2.2, "markeredgewidth": 0}
    axes.plot(line.x, y, markevery=marked, clip_on=False, **dots, **_stroke(line.pen))


def _stroke(pen: Pen) -> dict[str, Any]:
    dashes = (0, (3, 1)) if pen.dashed else "-"
    return {"color": pen.colour, "linestyle": dashes, "linewidth": 0.6 if pen is Pen.TRACE else 0.9}


def _sample(sign: Pen | Shade | Mark) -> Artist:
    if isinstance(sign, Shade):
        return Patch(color=sign.colour, linewidth=0)
    return Line2D([], [], **(_stroke(sign) if isinstance(sign, Pen) else marker(sign)))
