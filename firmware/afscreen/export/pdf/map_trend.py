"""The body of a MAP session's report."""

from collections import Counter
from datetime import tzinfo

from afscreen.export.pdf.charts import draw_chart
from afscreen.export.pdf.sheet import Sheet
from afscreen.export.trend import Trend
from afscreen.present.alarms import STATES, alarm_words
from afscreen.present.times import duration
from afscreen.present.trends import MAP_PLANS

_TOP_MM, _PITCH_MM, _HEIGHT_MM = 59, 34, 24


def draw(sheet: Sheet, trend: Trend, zone: tzinfo | None) -> None:
    sheet.fields(sheet.left, 25, 165, _summary(trend, zone))
    for index, plan in enumerate(MAP_PLANS):
        axes = sheet.chart(sheet.left + 13, _TOP_MM + index * _PITCH_MM, 242, _HEIGHT_MM)
        chart = trend.chart(plan, zone)
        draw_chart(axes, chart, x_labels=plan is MAP_PLANS[-1])
    axes.set_xlabel(f"{chart.x.title}. Each minute’s highest threats, and its median measurements.")


def _summary(trend: Trend, zone: tzinfo | None) -> list[tuple[str, str]]:
    minutes = trend.minutes
    spent = {
        label: sum(minute.duration_s for minute in minutes if minute.state == state)
        for state, label in STATES.items()
    }
    alarms = Counter(alarm_words(alarm.cause).title for alarm in trend.raised)
    none = "Not kept for a file" if trend.from_file else "None"
    beats, valid = sum(m.events for m in minutes), sum(m.valid_events for m in minutes)
    return [
        ("Highest morphology threat", _highest(trend, "morphology", zone)),
        ("Highest rhythm threat", _highest(trend, "rhythm", zone)),
        ("Time", "; ".join(f"{label} {duration(s)}" for label, s in spent.items() if s) or "None"),
        ("Action potentials", f"{beats:,}, of which {valid:,} were valid"),
        ("Alarms", "; ".join(f"{cause} × {count}" for cause, count in alarms.items()) or none),
    ]


def _highest(trend: Trend, kind: str, zone: tzinfo | None) -> str:
    measured = [minute for minute in trend.minutes if getattr(minute, f"{kind}_threat") is not None]
    if not measured:
        return "Not measured"
    worst = max(measured, key=lambda minute: getattr(minute, f"{kind}_threat"))
    threat, level = getattr(worst, f"{kind}_threat"), getattr(worst, f"{kind}_level")
    return f"{threat} of 100 (level: {level}), first at {trend.when(worst.start_s, zone)}"
