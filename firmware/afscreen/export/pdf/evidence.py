"""The pages after a session's trend: its alarms and episodes, and the signal behind them."""

from collections.abc import Callable, Iterator, Sequence
from datetime import tzinfo
from functools import partial

from afscreen.export.pdf import strips
from afscreen.export.pdf.charts import draw_chart
from afscreen.export.pdf.sheet import Sheet
from afscreen.export.trend import Trend
from afscreen.present.alarms import PRIORITIES, alarm_title
from afscreen.present.beats import signal_chart
from afscreen.present.colours import MUTED
from afscreen.present.filtering import display_strip
from afscreen.present.strips import ROW_S, scale
from afscreen.present.times import duration
from afscreen.records.monitoring import Monitor, SignalStrip, StripKind, whole_episodes

#: A report of a two-week stay must stay a few pages. The review page has the rest.
MOST_ALARMS = 36
MOST_EPISODES = 20
MOST_STRIPS = 12

#: A kept ECG starts 15 s before the onset, so the ten seconds from here have that in the middle.
_SHOWN_FROM_S = 10

_TOP_MM = 28
_LINE_MM = 4.4
_STRIPS_A_PAGE = {Monitor.MAP: 4, Monitor.RISK: 3}


def pages(trend: Trend, zone: tzinfo | None) -> Iterator[Callable[[Sheet], None]]:
    """Nothing for a session that has none of these."""
    if trend.raised or trend.episodes or trend.beat_overlay():
        yield partial(_draw_lists, trend=trend, zone=zone)
    shown = _chosen_strips(trend)
    size = _STRIPS_A_PAGE[trend.session.monitor]
    for first in range(0, len(shown), size):
        yield partial(_draw_strips, trend=trend, shown=shown[first : first + size], zone=zone)


def _chosen_strips(trend: Trend) -> list[SignalStrip]:
    """Those of the latest alarms, in order of time. Alarms about the heart are chosen first."""
    clinical = {alarm.id for alarm in trend.raised if alarm.cause.clinical}
    kept = (strip for strip in trend.strips if strip.kind is StripKind.ALARM)
    ranked = sorted(kept, key=lambda strip: (strip.alarm_id in clinical, strip.mark_s))
    return sorted(ranked[-MOST_STRIPS:], key=lambda strip: strip.mark_s)


def _draw_lists(sheet: Sheet, trend: Trend, zone: tzinfo | None) -> None:
    alarms = [
        (
            trend.when(alarm.time_s, zone),
            alarm_title(alarm.cause),
            PRIORITIES[alarm.cause.priority].strong,
        )
        for alarm in trend.raised
    ]
    _draw_list(sheet, (sheet.left, _TOP_MM), "Alarms", alarms, MOST_ALARMS)
    right = sheet.left + 135
    if overlay := trend.beat_overlay():
        draw_chart(sheet.chart(right + 8, _TOP_MM + 3, 115, 55), overlay)
    if trend.session.monitor is Monitor.RISK:
        episodes = [
            (
                trend.when(episode.start_s, zone),
                duration(episode.end_s - episode.start_s, exact=True)
                + " so far" * episode.ongoing
                + (f", {episode.heart_rate_bpm:.0f} bpm" if episode.heart_rate_bpm else ""),
                MUTED,
            )
            for episode in whole_episodes(trend.episodes)
        ]
        top = _TOP_MM + 72 * bool(overlay)
        _draw_list(sheet, (right, top), "Episodes of possible AF", episodes, MOST_EPISODES)


def _draw_list(
    sheet: Sheet,
    at: tuple[float, float],
    title: str,
    rows: Sequence[tuple[str, str, str]],
    most: int,
) -> None:
    x, top = at
    count = f"the last {most} of {len(rows):,}" if len(rows) > most else len(rows)
    sheet.text(x, top, f"{title}: {count or 'none'}", 8, bold=True)
    for line, (when, what, colour) in enumerate(rows[-most:], 1):
        y = top + 1 + line * _LINE_MM
        sheet.text(x, y, when, 8, fit_mm=42)
        sheet.text(x + 45, y, what, 8, colour, fit_mm=75)


def _draw_strips(
    sheet: Sheet, trend: Trend, shown: Sequence[SignalStrip], zone: tzinfo | None
) -> None:
    titles = {alarm.id: alarm_title(alarm.cause) for alarm in trend.raised}
    for place, strip in enumerate(shown):
        title = f"{titles.get(strip.alarm_id or '', 'Alarm')}, {trend.when(strip.mark_s, zone)}"
        capture, mark_s = strip.capture, strip.mark_s - strip.start_s
        if trend.session.monitor is Monitor.MAP:
            chart = signal_chart(title, capture.ecg_mv.tolist(), capture.fs, mark_s)
            draw_chart(sheet.chart(sheet.left + 10, _TOP_MM + 2 + place * 42, 245, 29), chart)
            continue
        top = _TOP_MM + 2 + place * (strips.ROW_MM + 14)
        size = round(ROW_S * capture.fs)
        first = max(min(round(_SHOWN_FROM_S * capture.fs), capture.counts.size - size), 0)
        title += f". Shown from {duration(max(mark_s - first / capture.fs, 0), exact=True)} before."
        shown_mv = display_strip(capture.ecg_mv, capture.fs)[first : first + size]
        sheet.text(sheet.left, top - 2, title, 8, bold=True)
        sheet.text(sheet.right, top - 2, scale(strips.MM_PER_MV), 7, MUTED, ha="right")
        strips.draw_strips(sheet, top, shown_mv, capture.fs, rows=1)
