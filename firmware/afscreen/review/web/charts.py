"""Lays out `afscreen.present`'s charts for SVG.

Places are percentages of the plot, so that it stretches with the page and its text doesn't.
"""

import math
from dataclasses import dataclass

from afscreen.export import Trend
from afscreen.present import strips, times, trends
from afscreen.present.charts import Chart, Pen, Shade
from afscreen.present.strips import Mark
from afscreen.records.screen import ScreenRecord
from afscreen.review.web import svg

#: A session's path has more points than two decimals of a percentage can tell apart.
_PATH_UNITS = 10

elapsed = times.duration


@dataclass(frozen=True)
class Drawing:
    chart: Chart
    lines: list[tuple[str, Pen]]  # Each path is in a square of `path_size`.
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    bands: list[tuple[float, float, Shade]]  # The left edge and the width.
    dots: list[tuple[float, float, Mark]]  # The alarms too.

    path_size = 100 * _PATH_UNITS


def lay_out(chart: Chart) -> Drawing:
    def x(value: float) -> float:
        return round(100 * chart.x.share(value), 3)

    def y(value: float | None) -> float:
        return math.nan if value is None else round(100 * (1 - chart.y.share(value)), 3)

    paths = [
        svg.path([_PATH_UNITS * x(at) for at in line.x], [_PATH_UNITS * y(at) for at in line.y])
        for line in chart.lines
    ]
    return Drawing(
        chart,
        [(path, line.pen) for path, line in zip(paths, chart.lines, strict=True)],
        [(x(at), label) for at, label in chart.x.ticks],
        [(y(at), label) for at, label in chart.y.ticks],
        [
            (x(band.start), round(x(band.end) - x(band.start), 3), band.shade)
            for band in chart.bands
        ],
        [(x(dot.x), y(dot.y), dot.mark) for dot in chart.dots]
        + [(x(at), 0, Mark.ALARM) for at in chart.alarms],
    )


def summary(trend: Trend) -> Drawing | None:
    """A session's main chart: the two threats, or the risk index."""
    return lay_out(trend.chart(trend.main_plan)) if trend.spans else None


def map_measurements(trend: Trend) -> list[Drawing]:
    return [lay_out(trend.chart(plan)) for plan in trends.MAP_PLANS[1:] if trend.spans]


def intervals(record: ScreenRecord) -> Drawing | None:
    capture = record.capture
    beats = strips.beats_of(record.result, capture.ecg_mv, capture.fs)
    chart = trends.interval_chart(beats, capture.duration_s)
    return lay_out(chart) if chart.dots else None
