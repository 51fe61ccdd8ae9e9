"""The body of a risk session's report."""

from collections import Counter
from collections.abc import Sequence
from statistics import median

from afscreen.analysis.risk.result import (
    PARAMETERS,
    REASONS,
    RESEARCH_FIGURE,
    STEP_S,
    WINDOW_S,
    RiskReason,
)
from afscreen.export.pdf.sheet import BLUE, MUTED, Sheet
from afscreen.export.pdf.time_axis import TimeAxis, duration, legend_above
from afscreen.export.trend import Trend
from afscreen.records.monitoring import RiskPoint

_COLUMNS = 5
_CELL_MM = (53, 26)
_PARAMETERS_TOP_MM = 119


def draw(sheet: Sheet, trend: Trend, time: TimeAxis) -> None:
    sheet.fields(sheet.left, 25, 165, _summary(trend.points))
    points = _with_gaps(trend.points)
    times_s = [time_s for time_s, _ in points]

    sheet.text(sheet.left, 55.5, "Risk index", 8, bold=True)
    sheet.text(sheet.left + 19, 55.5, RESEARCH_FIGURE, 8, MUTED)
    chart = sheet.chart(sheet.left + 10, 58, 248, 44)
    time.plot(chart, times_s, [point.risk_index if point else None for _, point in points], BLUE)
    for is_af, label, colour in ((False, "No index", "#e2e4e8"), (True, "Possible AF", "#f9d9d6")):
        spans_s = [
            (time_s - STEP_S, time_s)
            for time_s, point in points
            if point and point.reasons and (RiskReason.PRESENT_AF in point.reasons) == is_af
        ]
        time.shade(chart, spans_s, colour, label)
    time.fit(chart, labelled=True)
    chart.set(ylim=(0, 1), xlabel=f"{time.label}. Each point is of the five minutes before it.")
    legend_above(chart)

    for index, (name, words) in enumerate(PARAMETERS.items()):
        row, column = divmod(index, _COLUMNS)
        x, y = sheet.left + column * _CELL_MM[0], _PARAMETERS_TOP_MM + row * _CELL_MM[1]
        values = [point.parameters.get(name) if point else None for _, point in points]
        known = [value for value in values if value is not None]
        sheet.text(x, y - 2, words.label, 7, bold=True)
        usual = f"median {words.amount(median(known))}" if known else words.amount(None)
        sheet.text(x + 46, y - 2, usual, 6, MUTED, ha="right", fit_mm=21)
        small = sheet.chart(x + 10, y, 36, 17)
        time.plot(small, times_s, values, BLUE)
        time.fit(small, labelled=index >= len(PARAMETERS) - _COLUMNS)
        small.locator_params(nbins=3)
        small.tick_params(labelsize=6, labelleft=bool(known))
        small.set_ylim(min(0, 1.1 * min(known, default=0)), 1.15 * max([0, *known]) or 1)


def _with_gaps(points: Sequence[RiskPoint]) -> list[tuple[float, RiskPoint | None]]:
    """Each point at the end of its window, and None where windows are absent."""
    timed: list[tuple[float, RiskPoint | None]] = []
    for point in points:
        end_s = point.start_s + WINDOW_S
        if timed and end_s - timed[-1][0] > 1.5 * STEP_S:
            timed.append((end_s - STEP_S, None))
        timed.append((end_s, point))
    return timed


def _summary(points: Sequence[RiskPoint]) -> list[tuple[str, str]]:
    scored = [(point.risk_index, point) for point in points if point.risk_index is not None]
    refusals = Counter(REASONS[point.reasons[0]].finding for point in points if point.reasons)
    rows = [("Windows with an index", f"{len(scored):,} of {len(points):,}")]
    if scored:
        highest = max(scored, key=lambda pair: pair[0])
        for label, (index, point) in (("Latest index", scored[-1]), ("Highest index", highest)):
            rows.append((label, f"{index:.2f}, at {duration(point.start_s + WINDOW_S)}"))
        drivers = list(highest[1].drivers.items())[:3]
        moved = "; ".join(f"{PARAMETERS[name].label} {effect:+.2f}" for name, effect in drivers)
        rows += [("Moved most by", moved)] if moved else []
    if refusals:
        rows.append(("No index", "; ".join(f"{why} × {count}" for why, count in refusals.items())))
    return rows
