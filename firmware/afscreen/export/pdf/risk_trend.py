"""The body of a risk session's report."""

import math
from collections import Counter
from dataclasses import replace
from datetime import tzinfo
from statistics import median

from afscreen.analysis.risk.result import WINDOW_S
from afscreen.export.pdf.charts import draw_chart
from afscreen.export.pdf.sheet import Sheet
from afscreen.export.trend import Trend
from afscreen.present import trends
from afscreen.present.colours import MUTED
from afscreen.present.risk_wording import PARAMETERS, REASONS, RESEARCH_FIGURE

_COLUMNS = 5
_CELL_WIDTH_MM = 53
_PARAMETERS_TOP_MM, _PARAMETERS_HEIGHT_MM = 113, 84


def draw(sheet: Sheet, trend: Trend, zone: tzinfo | None) -> None:
    sheet.fields(sheet.left, 25, 165, _summary(trend, zone))
    index = trend.chart(trends.RISK_INDEX, zone)
    axes = sheet.chart(sheet.left + 10, 58, 245, 38)
    draw_chart(axes, index)
    axes.set_xlabel(f"{index.x.title}. Each point is of the five minutes before it.")
    sheet.text(sheet.left + 28, 55.5, RESEARCH_FIGURE, 8, MUTED)

    pitch_mm = _PARAMETERS_HEIGHT_MM / math.ceil(len(PARAMETERS) / _COLUMNS)
    for place, (name, words) in enumerate(PARAMETERS.items()):
        row, column = divmod(place, _COLUMNS)
        x, y = sheet.left + column * _CELL_WIDTH_MM, _PARAMETERS_TOP_MM + row * pitch_mm
        chart = trend.chart(trends.parameter_plan(name), zone)
        known = [value for value in chart.lines[0].y if value is not None]
        usual = f"median {words.amount(median(known))}" if known else words.amount(None)
        sheet.text(x, y - 2.5, words.label, 7, bold=True, fit_mm=25)
        sheet.text(x + 46, y - 2.5, usual, 6, MUTED, ha="right", fit_mm=20)
        small = sheet.chart(x + 10, y, 34, pitch_mm - 10)
        bare = replace(chart, title="", x=chart.x.thinned(), y=chart.y.thinned(), alarms=())
        draw_chart(small, bare, x_labels=place >= len(PARAMETERS) - _COLUMNS, legend=False)
        small.tick_params(labelsize=6, labelleft=bool(known))


def _summary(trend: Trend, zone: tzinfo | None) -> list[tuple[str, str]]:
    points = trend.points
    scored = [(point.risk_index, point) for point in points if point.risk_index is not None]
    refusals = Counter(REASONS[point.reasons[0]].finding for point in points if point.reasons)
    rows = [("Windows with an index", f"{len(scored):,} of {len(points):,}")]
    if scored:
        highest = max(scored, key=lambda pair: pair[0])
        for label, (index, point) in (("Latest index", scored[-1]), ("Highest index", highest)):
            rows.append((label, f"{index:.2f}, at {trend.when(point.start_s + WINDOW_S, zone)}"))
        drivers = list(highest[1].drivers.items())[:3]
        moved = "; ".join(f"{PARAMETERS[name].label} {effect:+.2f}" for name, effect in drivers)
        rows += [("Moved most by", moved)] if moved else []
    if refusals:
        rows.append(("No index", "; ".join(f"{why} × {count}" for why, count in refusals.items())))
    return rows
