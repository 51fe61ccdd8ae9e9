"""The body of a MAP session's report."""

from collections import Counter
from collections.abc import Sequence

from matplotlib.axes import Axes

from afscreen.export.pdf.sheet import ALERT, BLUE, CAUTION, INK, MUTED, Sheet
from afscreen.export.pdf.time_axis import TimeAxis, duration, legend_above
from afscreen.export.trend import Trend
from afscreen.present import map_wording as wording
from afscreen.records.monitoring import AlarmAction, MapTrend
from afscreen_gateware.parameters import ELEVATED_THREAT, IMMINENT_THREAT, WATCH_THREAT

_STATES = {state.name.lower(): label for state, label in wording.STATES.items()}
_SHADES = {"learning": "#e3edfb", "af": "#f9d9d6", "no_signal": "#e2e4e8"}
_LEVELS = {WATCH_THREAT: "watch", ELEVATED_THREAT: "elevated", IMMINENT_THREAT: "imminent"}
#: Each chart's title, and the label and the field of each of its two lines.
_CHARTS = {
    "Threat, highest each minute": {"Morphology": "morphology_threat", "Rhythm": "rhythm_threat"},
    "Shape (% of initial)": {"MAPD75": "nmapd75_percent", "Gradient": "nmap_gradient_percent"},
    "Durations (ms)": {"MAPD75": "mapd75_ms", "Cycle length": "cl_ms"},
    "Beat-to-beat change (ms)": {"MAPD75": "delta_mapd75_ms", "Cycle length": "delta_cl_ms"},
}
_TOP_MM, _PITCH_MM, _HEIGHT_MM = 57, 34, 25


def draw(sheet: Sheet, trend: Trend, time: TimeAxis) -> None:
    minutes = trend.minutes
    sheet.fields(sheet.left, 25, 165, _summary(trend))
    times_s = [minute.start_s + minute.duration_s / 2 for minute in minutes]
    charts = []
    for index, (title, lines) in enumerate(_CHARTS.items()):
        top = _TOP_MM + index * _PITCH_MM
        sheet.text(sheet.left, top - 2.5, title, 8, bold=True)
        chart = sheet.chart(sheet.left + 10, top, 234, _HEIGHT_MM)
        for second, (label, field) in enumerate(lines.items()):
            values = [getattr(minute, field) for minute in minutes]
            time.plot(chart, times_s, values, INK if second else BLUE, label, dashed=bool(second))
        for state, colour in _SHADES.items():
            spans_s = [(m.start_s, m.start_s + m.duration_s) for m in minutes if m.state == state]
            time.shade(chart, spans_s, colour, "" if index else _STATES[state])
        time.fit(chart, labelled=index == len(_CHARTS) - 1)
        charts.append(chart)
    threat, shape, lengths, changes = charts
    _threat_scale(threat, trend, time)
    shape.set_ylim(min(70, shape.dataLim.y0 - 5), max(130, shape.dataLim.y1 + 5))
    lengths.set_ylim(0, max(1000, 1.05 * lengths.dataLim.y1))
    changes.set_ylim(0, max(50, 1.05 * changes.dataLim.y1))
    changes.set_xlabel(f"{time.label}. Medians of each minute; a gap means nothing was measured.")
    for chart in charts:
        legend_above(chart)


def _threat_scale(chart: Axes, trend: Trend, time: TimeAxis) -> None:
    chart.set(ylim=(0, 112), yticks=[0, *_LEVELS])
    for threat, level in _LEVELS.items():
        chart.axhline(threat, color=CAUTION, linewidth=0.4, zorder=1)
        across = chart.get_yaxis_transform()
        chart.text(1.005, threat, level, transform=across, va="center", color=MUTED)
    raised = [a.time_s / time.unit_s for a in trend.alarms if a.action is AlarmAction.RAISED]
    if raised:
        chart.plot(raised, [108] * len(raised), "v", color=ALERT, ms=4, mew=0, label="Alarm")


def _summary(trend: Trend) -> list[tuple[str, str]]:
    minutes = trend.minutes
    spent = {
        label: sum(minute.duration_s for minute in minutes if minute.state == state)
        for state, label in _STATES.items()
    }
    alarms = Counter(
        wording.ALARMS[a.cause] for a in trend.alarms if a.action is AlarmAction.RAISED
    )
    none = "Not kept for a file" if trend.from_file else "None"
    beats, valid = sum(m.events for m in minutes), sum(m.valid_events for m in minutes)
    return [
        ("Highest morphology threat", _highest(minutes, "morphology")),
        ("Highest rhythm threat", _highest(minutes, "rhythm")),
        ("Time", "; ".join(f"{label} {duration(s)}" for label, s in spent.items() if s) or "None"),
        ("Action potentials", f"{beats:,}, of which {valid:,} were valid"),
        ("Alarms", "; ".join(f"{cause} × {count}" for cause, count in alarms.items()) or none),
    ]


def _highest(minutes: Sequence[MapTrend], kind: str) -> str:
    measured = [minute for minute in minutes if getattr(minute, f"{kind}_threat") is not None]
    if not measured:
        return "Not measured"
    worst = max(measured, key=lambda minute: getattr(minute, f"{kind}_threat"))
    threat, level = getattr(worst, f"{kind}_threat"), getattr(worst, f"{kind}_level")
    return f"{threat} of 100 (level: {level}), first at {duration(worst.start_s)}"
