"""Lays out `afscreen.present`'s charts for SVG.

Places are percentages of the plot, so that it stretches with the page and its text doesn't.
"""

import math
from dataclasses import dataclass, replace

from afscreen.export import Trend
from afscreen.present import strips, trends
from afscreen.present.beats import signal_chart
from afscreen.present.charts import Chart, Pen, Shade, time_axis
from afscreen.present.strips import Mark
from afscreen.records.monitoring import SignalStrip
from afscreen.records.screen import ScreenRecord
from afscreen.review.web import svg

#: A session's path has more points than two decimals of a percentage can tell apart.
_PATH_UNITS = 10

#: A row of a MAP signal, on a wide page and on a phone. Each beat's shape can then be seen.
_SIGNAL_ROW_S = {False: 10, True: 5}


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


def signal_rows(strip: SignalStrip, narrow: bool) -> list[Drawing]:
    """The MAP signal around an alarm, cut into rows that share one scale."""
    capture, row_s = strip.capture, _SIGNAL_ROW_S[narrow]
    whole = signal_chart("", capture.ecg_mv.tolist(), capture.fs, strip.mark_s - strip.start_s)
    [line] = whole.lines
    rows = []
    for start_s in range(0, math.ceil(capture.duration_s - 1 / capture.fs), row_s):
        shown = slice(round(start_s * capture.fs), round((start_s + row_s) * capture.fs))
        row = replace(
            whole,
            x=replace(time_axis(start_s, start_s + row_s), title=""),
            lines=(replace(line, x=line.x[shown], y=line.y[shown]),),
            alarms=tuple(at_s for at_s in whole.alarms if start_s <= at_s <= start_s + row_s),
        )
        rows.append(lay_out(row))
    return rows


def intervals(record: ScreenRecord) -> Drawing | None:
    capture = record.capture
    beats = strips.beats_of(record.result, capture.ecg_mv, capture.fs)
    chart = trends.interval_chart(beats, capture.duration_s)
    return lay_out(chart) if chart.dots else None
